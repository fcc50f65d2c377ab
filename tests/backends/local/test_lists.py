import itertools

import pytest

from planbridge.backends.base import Window
from planbridge.domain.errors import Invalid
from planbridge.domain.listing import PlanFilter, PlanSort, PlanSortField

PLANS, CONTRACTS = "subscriptionPlans", "subscriptionContracts"


def ids(rows):
    return [row["id"] for row in rows]


async def test_five_contracts_with_one_timestamp_page_as_two_two_and_one(shop):
    made = ids([await shop.contract() for _ in range(5)])
    for filter in ({}, {"dueBefore": "2027-02-01T00:00:00Z"}):
        assert await shop.pages(CONTRACTS, filter=filter) == [made[:2], made[2:4], made[4:]]


async def test_every_mix_of_contract_filters_gives_exactly_its_rows(shop):
    plans, rows = [await shop.plan(), await shop.plan(), await shop.plan()], []
    mixes = itertools.product(("c1", "c2"), plans, ("ACTIVE", "PAUSED", "PAST_DUE"))
    for number, (customer, plan, status) in enumerate(mixes):
        due = f"2027-02-{28 - number:02}T00:00:00Z"
        fields = {"optionId": plan["options"][0]["id"], "nextBillingAt": due}
        contract = await shop.contract(customer={"id": customer}, **fields)
        if status != "ACTIVE":
            await (
                shop.do("Pause", contract)
                if status == "PAUSED"
                else shop.pay(contract, 1, "FAILED")
            )
        rows.append(
            {
                "id": contract["id"],
                "customerId": customer == "c1",
                "planId": plan is plans[1],
                "status": status != "ACTIVE",
                "dueBefore": status != "PAUSED" and due < "2027-02-25",
            }
        )
    values = {
        "customerId": "c1",
        "planId": plans[1]["id"],
        "status": ["PAST_DUE", "PAUSED", "PAUSED"],
        "dueBefore": "2027-02-25T00:00:00Z",
    }
    for size in range(5):
        for names in itertools.combinations(values, size):
            wanted = ids(row for row in rows if all(row[name] for name in names))
            if "dueBefore" in names and "customerId" not in names:
                wanted.reverse()  # longest due first
            filter = {name: values[name] for name in names}
            assert wanted
            assert await shop.listed(CONTRACTS, filter=filter, first=4) == wanted, names


async def test_paying_each_page_of_due_contracts_misses_none(shop):
    made, seen, after = ids([await shop.contract() for _ in range(5)]), [], None
    for _ in range(3):
        due = {"dueBefore": "2027-01-16T00:00:00Z"}
        page = await shop.call(CONTRACTS, filter=due, first=2, after=after)
        seen += ids([await shop.pay(contract, 1) for contract in page["nodes"]])
        after = page["pageInfo"]["endCursor"]
    assert seen == made
    assert await shop.listed(CONTRACTS, filter=due) == []


async def test_plans_sort_by_each_field_both_ways(shop, clock):
    made = []
    for name in ("b", "Éclair", "A z", "B", "a"):
        made.append(await shop.plan(name=name))
        clock.advance(seconds=0.5 if name == "B" else 0)
    clock.advance(days=1)
    await shop.ok("subscriptionPlanUpdate", id=made[1]["id"], input={"description": "New"})
    orders = {"NAME": [4, 2, 0, 3, 1], "CREATED_AT": [0, 1, 2, 3, 4], "UPDATED_AT": [0, 2, 3, 4, 1]}
    for field, order in orders.items():
        wanted = ids(made[index] for index in order)
        assert await shop.listed(PLANS, sort={"field": field}) == wanted
        assert await shop.listed(PLANS, sort={"field": field, "descending": True}) == wanted[::-1]


async def test_plans_filter_by_status_and_product(shop):
    twice = [{"productId": "p2", "variantId": variant} for variant in "ab"]
    made = [
        await shop.plan(status=s, products=p) for s in ("ACTIVE", "ARCHIVED") for p in (twice, [])
    ]
    for filter, wanted in [
        ({"status": "ACTIVE"}, made[:2]),
        ({"status": "ARCHIVED"}, made[2:]),
        ({"productId": "p2"}, made[::2]),
        ({"productId": "p2", "status": "ARCHIVED"}, made[2:3]),
    ]:
        assert await shop.listed(PLANS, filter=filter, first=1) == ids(wanted)


async def test_a_search_is_plain_text_in_any_case(shop):
    names = ["100% Arabica", "a_b", "a\\b", "a/b", "Straße", "it's", "axb"]
    for name in names:
        await shop.plan(name=name)
    for search, name in zip(["%", "_", "\\", "/", "STRASSE", "'", "AXB"], names, strict=True):
        # Asked of the backend itself: the gateway would drop any row too many.
        batch = await shop.backend.list_plans(PlanFilter(search=search), None, Window(9))
        assert [plan.name for plan in batch.rows] == [name]


async def test_a_name_too_long_for_an_index_is_stored_and_searched(shop):
    name = "".join(chr(0x4E00 + number * 7) for number in range(1500))
    plan = await shop.plan(name=name)
    assert await shop.listed(PLANS, filter={"search": name[-5:]}) == [plan["id"]]


async def test_a_cursor_outlives_its_plan(shop):
    made = [await shop.plan() for _ in range(3)]
    page = await shop.call(PLANS, first=1)
    await shop.ok("subscriptionPlanDelete", id=made[0]["id"])
    rest = await shop.call(PLANS, after=page["pageInfo"]["endCursor"])
    assert ids(rest["nodes"]) == ids(made[1:])


async def test_a_damaged_token_is_invalid(shop):
    sort = PlanSort(PlanSortField.CREATED_AT)
    for token in ("", "x", "x y", "x 0001-01-01T00:00+23:00", "\0 2027-01-01", "\ud800 2027-01-01"):
        with pytest.raises(Invalid):
            await shop.backend.list_plans(PlanFilter(), sort, Window(9, token))
