"""Small seeded fault runs. No verdict depends on the machine's speed."""

import psutil
import pytest

from planbridge.service.operations import DECLARATIONS
from planbridge.service.operations.contracts import SAME_CONTRACT_BY_KEY
from tools.external import Failed
from tools.faults import changes, judge
from tools.faults.report import report
from tools.faults.run import parse
from tools.faults.scenario import Settings, fault_run

QUICK = {"vendor_timeout": 1, "sync_seconds": 2, "max_seconds": 300}


def gateways_in(folder):
    config = str(folder / "planbridge.toml")
    children = {child.pid for child in psutil.Process().children()}
    return [
        process
        for process in psutil.process_iter(["cmdline"])
        if process.pid in children and config in (process.info["cmdline"] or ())
    ]


@pytest.mark.long
async def test_faults_and_a_kill_double_and_lose_no_write_and_no_event(postgres, tmp_path):
    settings = Settings(count=40, changes=2 * len(changes.declared()), kills=1, **QUICK)
    run = await fault_run(settings, await postgres.create(), tmp_path)
    assert not judge.findings(run), report(run)
    assert not gateways_in(tmp_path)


def test_every_keyed_change_to_a_contract_is_in_the_run():
    keyed = {name for name, each in DECLARATIONS.items() if each.recovery is SAME_CONTRACT_BY_KEY}
    assert keyed == set(changes.OPERATIONS)


@pytest.mark.long
async def test_without_keys_the_judge_finds_duplicates(postgres, tmp_path):
    # This seed sends a local create twice at once, which no timeout can turn away.
    settings = Settings(count=20, changes=0, seed=5, kills=0, keys=False, **QUICK)
    run = await fault_run(settings, await postgres.create(), tmp_path)
    assert judge.duplicates in judge.findings(run), report(run)


@pytest.mark.long
async def test_a_run_past_its_time_stops_its_gateways(postgres, tmp_path):
    with pytest.raises(Failed, match="did not end within 1 s"):
        await fault_run(Settings(max_seconds=1), await postgres.create(), tmp_path)
    assert not gateways_in(tmp_path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--count", "1000000"], "--count must be from 5 to 10000"),
        (["--count", "10"], "--kills (20) must not be above --count"),
    ],
)
def test_a_run_out_of_bounds_is_refused(arguments, message, capsys):
    with pytest.raises(SystemExit):
        parse(arguments)
    assert message in capsys.readouterr().err
