import pytest

from planbridge.sandbox.appstle import AppstleSimulator
from planbridge.sandbox.base import Fault
from planbridge.sandbox.fluid import FluidSimulator
from planbridge.sandbox.reorder import ReorderSimulator
from tests.inputs import contract_input, places, plan_input

PAGE = """nodes { backend name } edges { cursor } pageInfo { hasNextPage endCursor }
    failures { backend code }"""


@pytest.fixture
def fluid():
    return FluidSimulator()


@pytest.fixture
async def gateway(start_gateway, fluid):
    gateway = await start_gateway(
        local={"kind": "local"},
        empty={"kind": "local"},
        fluid=(fluid, {"timeout_seconds": 2}),
        appstle=AppstleSimulator(),
    )
    for backend in ("local", "fluid", "appstle"):
        for name in ("b", "C", "a"):
            await gateway.ok("subscriptionPlanCreate", backend=backend, input=plan_input(name))
    return gateway


async def pages(gateway, **arguments):
    found, after = [], None
    while True:
        page = await gateway.call("subscriptionPlans", PAGE, after=after, **arguments)
        found.append(page)
        if not page["pageInfo"]["hasNextPage"]:
            return found
        after = page["pageInfo"]["endCursor"]


def names(*found):
    return " ".join(node["backend"][0] + node["name"] for page in found for node in page["nodes"])


@pytest.mark.parametrize(("first", "count"), [(1, 9), (2, 5), (3, 3), (9, 1), (100, 1)])
async def test_pages_cross_backends_with_each_row_once(gateway, first, count):
    found = await pages(gateway, first=first, sort={"field": "NAME"})
    assert (names(*found), len(found)) == ("la lb lC fa fb fC aa ab aC", count)


async def test_any_edges_cursor_goes_on_from_that_row(gateway):
    [whole] = await pages(gateway)
    for index, edge in enumerate(whole["edges"], 1):
        rest = await gateway.call("subscriptionPlans", PAGE, after=edge["cursor"])
        assert rest["nodes"] == whole["nodes"][index:]


async def test_the_total_covers_backends_that_the_page_did_not_reach(gateway):
    found = await gateway.call("subscriptionPlans", "totalCount", first=1, filter={"search": "c"})
    assert found == {"totalCount": 3}


@pytest.mark.parametrize("fault", [Fault(status=500), Fault(delay=30)])
async def test_a_dead_or_slow_vendor_costs_only_its_own_rows(gateway, fluid, fault):
    fluid.chaos = lambda _: fault
    [page] = await pages(gateway, sort={"field": "NAME"})
    assert names(page) == "la lb lC aa ab aC"
    assert page["failures"] == [{"backend": "fluid", "code": "VENDOR_UNAVAILABLE"}]


async def test_a_failure_just_past_a_full_page_is_reported_on_the_next(gateway, fluid):
    fluid.chaos = lambda _: Fault(status=401)
    found = await pages(gateway, first=3, backends=["local", "fluid"])
    assert [(len(page["nodes"]), len(page["failures"])) for page in found] == [(3, 0), (0, 1)]
    assert await gateway.call("subscriptionPlans", "totalCount") == {"totalCount": None}


async def test_a_failed_offer_spares_the_others(gateway, fluid):
    fluid.chaos = lambda _: Fault(status=401)
    answer = await gateway.execute(
        """{ subscriptionOffers(targets: [{backend: "fluid", productId: 1001}, {productId: 1001},
            {backend: "nowhere", productId: 1}]) { available } }"""
    )
    assert answer["data"]["subscriptionOffers"] == [None, {"available": True}, None]
    assert [(e["path"][1], e["extensions"]["code"]) for e in answer["errors"]] == [
        (0, "VENDOR_AUTH"),
        (2, "NOT_FOUND"),
    ]


async def test_a_cursor_is_good_only_for_its_own_list(gateway):
    cursor = (await pages(gateway, first=1))[0]["pageInfo"]["endCursor"]
    for arguments in (
        {"after": cursor, "filter": {"search": "a"}},
        {"after": cursor, "backends": ["fluid"]},
        {"after": cursor[:-3]},
        {"after": "é"},
    ):
        errors = await gateway.errors("subscriptionPlans", **arguments)
        assert places(errors) == [("INVALID", "after")]


async def test_list_rows_are_fetched_whole_only_for_fields_that_they_lack(start_gateway):
    appstle = AppstleSimulator()
    gateway = await start_gateway(shop=appstle)
    for _ in range(2):
        await gateway.ok("subscriptionContractCreate", input=contract_input())
    appstle.requests.clear()
    await gateway.call("subscriptionContracts", "nodes { id status }")
    assert len(appstle.requests) == 1

    query = """{ subscriptionContracts { edges { node { ...Lines } } failures { message } } }
        fragment Lines on SubscriptionContract { lines { quantity } deliveryAddress { city } }"""
    appstle.inject(Fault(status=400), path="contract-external")
    found = (await gateway.execute(query))["data"]["subscriptionContracts"]
    [edge], [failure] = found["edges"], found["failures"]
    assert edge["node"] == {"lines": [{"quantity": 1}], "deliveryAddress": {"city": "Springfield"}}
    assert "was left out" in failure["message"]


@pytest.mark.parametrize(
    "sort",
    [{"field": "NAME"}, {"field": "UPDATED_AT"}, {"field": "UPDATED_AT", "descending": True}],
)
async def test_the_others_come_once_when_the_cursors_row_moves(start_gateway, clock, sort):
    gateway = await start_gateway(clock=clock, shop=ReorderSimulator(clock))
    for index, name in enumerate("ABCDEF"):
        link = {"productId": f"prod_{1001 + index // 2}", "variantId": f"variant_{2001 + index}"}
        await gateway.ok("subscriptionPlanCreate", input=plan_input(name) | {"products": [link]})
        clock.advance(hours=1)
    first = await gateway.call("subscriptionPlans", sort=sort, first=2)
    moved = first["nodes"][1]
    await gateway.ok("subscriptionPlanUpdate", id=moved["id"], input={"name": "Z"})
    rest = await gateway.call("subscriptionPlans", sort=sort, after=first["pageInfo"]["endCursor"])
    found = [node["name"] for node in first["nodes"] + rest["nodes"] if node["name"] != "Z"]
    assert sorted(found) == list("ABCDEF")
