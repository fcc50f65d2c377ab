from collections import Counter
from itertools import product

from planbridge.domain.errors import NotFound
from planbridge.domain.offers import OfferTarget
from planbridge.domain.plans import PlanProduct
from tests.backends.local.support import money
from tests.backends.local.work import DRAFT, DUE, counting, grow, operations

RUNS = 4
"""The least count is taken, since a first run on any pooled connection also reads the schema."""


async def test_ten_times_the_rows_cost_the_database_no_more_work(shop):
    backend, database = shop.backend, shop.client.gateway.database
    plan = await backend.get_plan((await shop.plan(products=[]))["externalId"])
    contract = (await backend.create_contract(DRAFT, plan.options[0], None)).value
    steps = {}
    for start, end in ((0, 5000), (5000, 50000)):
        await grow(database, plan, contract, start, end)
        for name, operation in operations(backend, plan, end).items():
            counts = []
            for _ in range(RUNS):
                with counting(database) as work:
                    await operation()
                counts.append(work.steps)
            steps.setdefault(name, []).append(min(counts))
    for name, (small, large) in steps.items():
        # In PostgreSQL, a deeper index costs a block for each look-up.
        lookups = 100 if name in ("contracts by id", "plans by id", "offers") else 10
        assert 0 < large <= 1.5 * small + (0 if database.is_sqlite else lookups), name


async def test_work_on_a_link_an_offer_or_a_contract_does_not_grow_with_the_plan(shop):
    """PostgreSQL's statistics are those of a shop of small plans, as just after an import."""
    backend, database = shop.backend, shop.client.gateway.database
    modes = ["auto"] if database.is_sqlite else ["force_custom_plan", "force_generic_plan"]
    plan = await shop.plan(products=[])
    stored = await backend.get_plan(plan["externalId"])
    contract = (await backend.create_contract(DRAFT, stored.options[0], None)).value
    other = await backend.get_plan((await shop.plan(products=[]))["externalId"])
    await grow(database, other, contract, 0, 9000)
    given = await shop.contract_input(optionId=plan["options"][0]["id"])
    one, three = [{"productId": "new"}], [{"productId": name} for name in ("a", "m", "z")]

    def call(field, select="userErrors { code }", **arguments):
        return lambda: shop.call(field, select, **arguments)

    requests = {
        "add": call("subscriptionPlanAddProducts", id=plan["id"], products=one),
        "remove": call("subscriptionPlanRemoveProducts", id=plan["id"], products=one),
        "add three": call("subscriptionPlanAddProducts", id=plan["id"], products=three),
        "remove three": call("subscriptionPlanRemoveProducts", id=plan["id"], products=three),
        "offer": call("subscriptionOffer", "available", productId="own7"),
        "contract": call("subscriptionContractCreate", input=given),
        "plan": call(
            "subscriptionPlan", "productCount products(first: 5) { productId }", id=plan["id"]
        ),
        "filter": call("subscriptionPlans", "nodes { id }", filter={"productId": "own7"}),
    }
    steps = {}
    for start, end in ((0, 200), (200, 10_000)):
        await backend.links.add(
            plan["externalId"], [PlanProduct(f"own{n}") for n in range(start, end)]
        )
        for mode, _ in product(modes, range(RUNS)):
            for name, request in requests.items():
                with counting(database, mode) as work:
                    assert not (await request()).get("userErrors")
                steps.setdefault((name, mode, end), []).append(work.steps)
    for name, mode in product(requests, modes):
        small, large = min(steps[name, mode, 200]), min(steps[name, mode, 10_000])
        # In PostgreSQL, a deeper index costs a block for each look-up.
        assert 0 < large <= 1.5 * small + (0 if database.is_sqlite else 10), (name, mode)


async def test_fifty_take_as_many_statements_as_one(shop):
    backend, plans, contracts = shop.backend, [], []
    for number in range(50):
        plans.append((await shop.plan(products=[{"productId": f"p{number}"}]))["externalId"])
        contracts.append((await shop.contract())["externalId"])
    targets = [OfferTarget(f"p{number}", f"v{number}") for number in range(50)]
    for fetch, keys, name, wanted in (
        (backend.get_plans, plans, lambda plan: plan.external_id, plans),
        (backend.get_contracts, contracts, lambda contract: contract.external_id, contracts),
        (backend.get_offers, targets, lambda offer: offer.options[0].plan_id, plans),
    ):
        for count in (1, 50):
            with counting(shop.client.gateway.database) as work:
                found = await fetch(keys[-count:][::-1])
            assert (work.statements, list(map(name, found))) == (1, wanted[-count:][::-1])


async def test_a_claim_takes_as_many_statements_for_many_charges_as_for_few(shop, clock):
    """Each claim has every kind of work: a new charge, a free one, and one that ran out."""
    database, statements = shop.client.gateway.database, []
    paid, free = await shop.option(), await shop.option(price=money("0.00"), maxCycles=1)
    for each in (1, 8):
        for _ in range(each):
            await shop.contract(optionId=paid["id"])
        await shop.claim(leaseSeconds=1)
        for _ in range(each):
            await shop.contract(optionId=paid["id"])
            await shop.contract(optionId=free["id"], lines=[])
        clock.advance(seconds=2)
        with counting(database, tables="local_|events") as work:
            charges = await shop.claim(first=100)
        steps = Counter(charge["step"] for charge in charges)
        assert steps == {"COLLECT": each, "CHECK_THEN_COLLECT": each, None: each}
        statements.append(work.statements)
    assert statements == [8, 8]


async def test_a_claim_and_a_settle_do_not_grow_with_the_contracts_or_the_ledger(shop, clock):
    backend, database = shop.backend, shop.client.gateway.database
    modes = ["auto"] if database.is_sqlite else ["force_custom_plan", "force_generic_plan"]
    plan = await backend.get_plan((await shop.plan(products=[]))["externalId"])
    contracts = [(await backend.create_contract(DRAFT, plan.options[0], None)) for _ in range(48)]
    clock.now, steps = DUE, {}  # Half of the added contracts are due too, but for less long.
    for start, end in ((0, 3000), (3000, 30_000)):
        await grow(database, plan, contracts[0].value, start, end)
        for mode, _ in product(modes, range(RUNS)):
            with counting(database, mode) as claim:
                first, *_ = await shop.claim(first=3)
            with counting(database, mode) as settle:
                assert (await shop.settle(first))["changed"]
            for name, work in (("claim", claim), ("settle", settle)):
                steps.setdefault((name, mode, end), []).append(work.steps)
    for name, mode in product(("claim", "settle"), modes):
        small, large = min(steps[name, mode, 3000]), min(steps[name, mode, 30_000])
        assert 0 < large <= 1.5 * small, (name, mode)


async def test_a_page_counts_nothing_unless_the_total_is_asked_for(shop):
    for field in ("subscriptionPlans", "subscriptionContracts"):
        with counting(shop.client.gateway.database) as work:
            await shop.call(field, "nodes { id }", backends=["local"])
        assert work.statements == 1


async def test_malformed_ids_are_not_found_and_spare_the_others(shop):
    odd = ["", "\0", "\ud800", "../x", "%", "9" * 100_000, "plan_0"]
    plan, contract = await shop.plan(), await shop.contract()
    for fetch, real in ((shop.backend.get_plans, plan), (shop.backend.get_contracts, contract)):
        *failures, found = await fetch([*odd, real["externalId"]])
        assert [type(failure) for failure in failures] == [NotFound] * len(odd)
        assert found.external_id == real["externalId"]
