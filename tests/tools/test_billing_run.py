"""Small seeded billing runs, with far more trouble than the full one has."""

import ast
from dataclasses import replace
from pathlib import Path

import pytest

from tools.billing import judge, verdicts
from tools.billing.guards import GUARDS
from tools.billing.report import report
from tools.billing.scenario import Settings, billing_run

SMALL = Settings(contracts=12, days=100, shops=1, workers=2, round_hours=96, trouble=4)


@pytest.mark.long
async def test_months_of_trouble_break_no_verdict(new_sqlite):
    run = await billing_run(replace(SMALL, contracts=20, shops=2), new_sqlite())
    assert not run.findings(), report(run, run.findings())
    happened = ("workers killed before paying", "workers killed after paying", "changes accepted")
    assert all(run.counts[what] for what in happened)

    # The books alone convict: the same history fails once a payment is missing or doubled.
    paid = next(p for p in run.books if p.taken_at and not (p.declined_at or p.returned_at))
    missing = {charge: row for charge, row in run.ledger.items() if charge != paid.charge}
    assert [found.verdict for found in replace(run, ledger=missing).findings()] == [
        verdicts.UNRECORDED
    ]
    assert [found.verdict for found in replace(run, books=[*run.books, paid]).findings()] == [
        verdicts.PAID_TWICE
    ]


@pytest.mark.long
@pytest.mark.parametrize(
    ("guard", "seed"),
    [("check-first", 3), ("claims-run-out", 3), ("check-only", 3), ("debt-stays", 1)],
)
async def test_without_a_guard_its_verdict_fails(new_sqlite, guard, seed):
    """So small a run meets the case that a guard is for only with some seeds. The first seed is
    one of them, but a change to the gateway can alter the whole run, so others follow."""
    for each in range(seed, seed + 12):
        run = await billing_run(replace(SMALL, without=guard, seed=each), new_sqlite())
        if GUARDS[guard].keeps in {finding.verdict for finding in run.findings()}:
            return
    pytest.fail(f"No run noticed that {guard} was removed.")


def test_the_judge_shares_no_code_with_the_gateway():
    own = ("judge", "model", "account", "dates", "terms", "verdicts")
    for name in own:
        for node in ast.walk(ast.parse(Path(judge.__file__).with_stem(name).read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", node.names[0].name)
                is_ours = module.startswith(("planbridge", "tools"))
                assert not is_ours or module.removeprefix("tools.billing.") in own
