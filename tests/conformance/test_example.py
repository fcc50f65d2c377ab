"""A sixth vendor is a separate package, and the suite tells a right one from a wrong one."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from planbridge.backends import registry

pytestmark = pytest.mark.long

EXAMPLE = Path(__file__).parents[2] / "examples/backend"
RELEASED = sorted((Path(__file__).parents[1] / "api/released").glob("*-plugin"))

# Each faulty variant, a test that must catch it, and what that test must say.
FAULTS = [
    (
        "DropsTheTrial",
        "test_each_declared_field_round_trips[PlanOptionInput]",
        "in the reply, plan.options.0.trial: asked '14 days', got None",
    ),
    (
        "EchoesAnUpdate",
        "test_each_declared_field_round_trips[SubscriptionPlanInput]",
        "on a later read, plan.status: asked 'INACTIVE', got 'ACTIVE'",
    ),
    (
        "TrimsTheName",
        "test_any_valid_plan_is_refused_with_a_path_or_reads_back_equivalent",
        "in the reply, plan.name: asked",
    ),
    ("StopsAtOnePage", "test_paging_gives_each_plan_once", "Right contains 2 more items"),
    ("NarrowsAFilter", "test_each_plan_filter_is_honoured_or_refused", "assert [] =="),
    ("TrustsAnId", "test_an_odd_id_never_changes_the_route", "subscriptionPlan with {}?b=c as id"),
    ("NeverCancels", "test_cancelling_twice_is_cancelling_once", "asked 'CANCELLED', got 'ACTIVE'"),
    (
        "TrustsAStaleRead",
        "test_a_stale_read_neither_skips_a_write_nor_revives_a_contract",
        "subscriptionContractPause did not reach the vendor",
    ),
    (
        "NeedsAnAddressId",
        "test_an_odd_field_blocks_no_operation_that_does_not_need_it",
        "VENDOR_BAD_RESPONSE",
    ),
    (
        "WorksOutItsOwnDate",
        "test_a_forecast_follows_what_the_vendor_announces",
        "the forecast's date",
    ),
    (
        "EchoesAPause",
        "test_a_change_that_succeeds_was_sent",
        "subscriptionContractPause succeeded, and sent nothing",
    ),
    (
        "HidesItsCharges",
        "test_each_charge_filter_is_honoured_or_refused",
        "assert ([] or not True)",
    ),
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """The outcomes of one run, in a process that has the example installed, by class and test."""
    root = tmp_path_factory.mktemp("example")
    _install(EXAMPLE, root)
    _install_variants(root / "site")
    (root / "source/tests/test_variants.py").write_text(
        "import variants\nglobals().update(variants.suites())\n"
    )

    chosen = [
        "tests/test_conformance.py",
        "tests/test_variants.py::TestReadOnly",
        *(f"tests/test_variants.py::Test{variant}::{test}" for variant, test, _ in FAULTS),
    ]
    return _run(root, chosen)


def _install(plugin, root):
    source = shutil.copytree(plugin, root / "source")
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", *offline]
    subprocess.run([*pip, "--target", root / "site", source], check=True, timeout=300)
    shutil.rmtree(source / "src")  # so that only the installed copy can be imported


def _run(root, chosen):
    site, source, report = root / "site", root / "source", root / "report.xml"
    options = ["--tb=short", f"--junitxml={report}", f"--basetemp={root / 'tmp'}"]
    run = subprocess.run(
        [sys.executable, "-m", "pytest", *options, *chosen],
        cwd=source,
        env=os.environ | {"PYTHONPATH": str(site), "PYTEST_ADDOPTS": ""},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert run.returncode in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED), (
        run.stdout + run.stderr
    )
    outcomes = {}
    for case in ElementTree.parse(report).iter("testcase"):
        tests = outcomes.setdefault(case.get("classname").rpartition(".Test")[2], {})
        faults = [node for node in case if node.tag in ("failure", "error", "skipped")]
        tests.setdefault(case.get("name"), []).extend(node.text or node.tag for node in faults)
    return outcomes


def _install_variants(site):
    shutil.copy(Path(__file__).with_name("variants.py"), site)
    info = site / "variants-0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: variants\nVersion: 0\n")
    names = ["ReadOnly", *(variant for variant, _, _ in FAULTS)]
    lines = [f"[{registry.GROUP}]", *(f"{name} = variants:{name}" for name in names)]
    (info / "entry_points.txt").write_text("\n".join(lines))


def _assert_passed(tests):
    assert {test: faults for test, faults in tests.items() if faults} == {}
    assert "test_paging_gives_each_plan_once" in tests
    assert "test_a_contract_is_read_by_either_id" in tests


@pytest.mark.parametrize("backend", ["Acme", "ReadOnly"])
def test_a_separately_installed_backend_passes_the_suite(results, backend):
    _assert_passed(results[backend])


@pytest.mark.parametrize("plugin", RELEASED, ids=lambda path: path.name)
def test_each_released_example_passes_the_suite_unchanged(plugin, tmp_path):
    _install(plugin, tmp_path)
    outcomes = _run(tmp_path, ["tests/test_conformance.py"])
    _assert_passed(outcomes["Acme"])
    has_the_hook = plugin.name != "0.1.0-plugin"
    assert ("test_a_change_that_succeeds_was_sent" in outcomes["Acme"]) == has_the_hook


def test_the_declaration_decides_which_tests_exist(results):
    cancelling = "test_cancelling_twice_is_cancelling_once"
    assert (cancelling in results["Acme"], cancelling in results["ReadOnly"]) == (True, False)


@pytest.mark.parametrize(("variant", "test", "words"), FAULTS, ids=[fault[0] for fault in FAULTS])
def test_the_suite_catches_a_faulty_backend(results, variant, test, words):
    assert words in "\n".join(results[variant][test])
