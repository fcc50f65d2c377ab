from planbridge.domain.errors import NotFound
from planbridge.domain.offers import OfferTarget
from tests.backends.local.work import DRAFT, counting, grow, operations


async def test_ten_times_the_rows_cost_the_database_no_more_work(shop):
    backend, database = shop.backend, shop.client.gateway.database
    plan = await backend.get_plan((await shop.plan(products=[]))["externalId"])
    contract = (await backend.create_contract(DRAFT, plan.options[0], None)).value
    steps = {}
    for start, end in ((0, 5000), (5000, 50000)):
        await grow(database, plan, contract, start, end)
        for name, operation in operations(backend, plan, end).items():
            await operation()  # a first run also reads the schema
            with counting(database) as work:
                await operation()
            steps.setdefault(name, []).append(work.steps)
    for name, (small, large) in steps.items():
        # In PostgreSQL, a deeper index costs a block for each look-up.
        lookups = 100 if name in ("contracts by id", "plans by id", "offers") else 10
        assert 0 < large <= 1.5 * small + (0 if database.is_sqlite else lookups), name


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
