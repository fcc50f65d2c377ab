import pytest
from pydantic import ValidationError

from planbridge.backends.fluid import FluidBackend
from tests.backends.fluid.support import PLAIN_PLAN, PLANS, sent
from tests.inputs import answer, codes, discount, every, plan_input, usd

FIRST_PAGE = {"page": "1", "per_page": "25", "sorted_by": "id", "sort_direction": "asc"}


def names(page):
    return [plan["name"] for plan in page["nodes"]]


def listing(*changes, **meta):
    rows = [PLAIN_PLAN | {"id": n} | change for n, change in enumerate(changes, 1)]
    return answer({"subscription_plans": rows, "meta": meta})


async def test_filters_go_to_fluid(gateway, shop, new_plan):
    for name, product in (("Tea & co", "1002"), ("Tea & co", "1001"), ("Coffee", "1002")):
        await new_plan(name, product)
    wanted = {"status": "ACTIVE", "productId": "1002", "search": "a & c"}
    page = await gateway.call("subscriptionPlans", filter=wanted)
    query = FIRST_PAGE | {"active": "true", "product": "1002", "search_query": "a & c"}
    assert sent(shop.requests) == [("GET", PLANS, query, None)]
    assert [plan["externalId"] for plan in page["nodes"]] == ["1"]


@pytest.mark.parametrize("wanted", [{"status": "ARCHIVED"}, {"productId": "1001&active=false"}])
async def test_a_filter_that_nothing_can_match_makes_no_call(gateway, shop, new_plan, wanted):
    await new_plan()
    found = await gateway.call("subscriptionPlans", "totalCount nodes { id }", filter=wanted)
    assert (found, list(shop.requests)) == ({"totalCount": 0, "nodes": []}, [])


async def test_pages_and_sorts_run_past_fluids_largest_page(gateway, shop, new_plan):
    await new_plan()
    shop.plans = {n: shop.plans[1] | {"id": n, "name": f"{n:03}"} for n in range(1, 131)}
    first = await gateway.call("subscriptionPlans", first=100)
    rest = await gateway.call("subscriptionPlans", first=100, after=first["pageInfo"]["endCursor"])
    assert names(first) + names(rest) == [f"{n:03}" for n in range(1, 131)]
    by_name = {"field": "NAME", "descending": True}
    last = await gateway.call(
        "subscriptionPlans", "totalCount nodes { name }", first=2, sort=by_name
    )
    assert (names(last), last["totalCount"]) == (["130", "129"], 130)


@pytest.mark.parametrize("meta", [{"total_pages": 2}, {"pagination": {"total_pages": "2"}}])
async def test_the_page_count_is_read_from_either_place(gateway, shop, meta):
    shop.inject(listing({"name": "a"}, **meta))
    shop.inject(listing({"name": "b", "id": 2}, **meta))
    assert names(await gateway.call("subscriptionPlans")) == ["a", "b"]


async def test_a_shoppers_list_has_the_same_plans_and_never_costs_a_key_its_raw(
    start_gateway, shop
):
    gateway = await start_gateway(shop=(shop, {"cache_seconds": 30}))
    for name in ("Tea", "Coffee"):
        given = plan_input(name, discounts=[discount("PERCENTAGE", "7.5")], maxCycles=6)
        await gateway.ok("subscriptionPlanCreate", input=given)
    active = {"filter": {"status": "ACTIVE"}}
    shown = await gateway.call("subscriptionPlans", token=None, **active)
    assert (names(shown), shown) == (
        ["Tea", "Coffee"],
        await gateway.call("subscriptionPlans", **active),
    )
    records = await gateway.call("subscriptionPlans", "nodes { raw }", **active)
    assert [plan["raw"]["name"] for plan in records["nodes"]] == ["Tea", "Coffee"]


@pytest.mark.parametrize(
    "odd",
    [{"max_skips": "many"}, {"price_adjustment_type": "tiered", "price_adjustment_amount": 5}],
)
async def test_an_unreadable_row_spares_the_rest_of_a_shoppers_list(gateway, shop, odd):
    shop.inject(listing({"name": "a"}, odd, {"name": "c"}))
    page = await gateway.call("subscriptionPlans", token=None)
    assert (names(page), codes(page["failures"])) == (["a", "c"], ["VENDOR_BAD_RESPONSE"])


async def test_odd_rows_are_read_and_an_unreadable_one_spares_the_rest(gateway, shop):
    percent = {"price_adjustment_type": "percentage"}
    shop.inject(
        listing(
            percent | {"price_adjustment_amount": "7.5", "billing_interval": "2", "new": [1]},
            percent | {"price_adjustment_amount": 0.0, "active": None, "max_billing_cycles": 3},
            {"billing_interval_unit": "fortnight"},
            {"price_adjustment_type": "tiered", "price_adjustment_amount": 5},
            percent | {"price_adjustment_amount": "NaN"},
        )
    )
    page = await gateway.call("subscriptionPlans")
    strings, nulls, unknown = (plan["options"][0] for plan in page["nodes"])
    assert strings["discounts"] == [discount("PERCENTAGE", "7.5")]
    assert (strings["billingInterval"], strings["deliveryInterval"]) == (every(2), every(1))
    assert (page["nodes"][1]["status"], nulls["discounts"]) == ("UNKNOWN", [])
    assert (nulls["maxCycles"], unknown["billingInterval"]) == (None, None)
    assert set(codes(page["failures"])) == {"VENDOR_BAD_RESPONSE"}


async def test_a_reply_without_its_list_is_not_an_empty_list(gateway, shop):
    shop.inject(answer({"meta": {}}))
    assert codes((await gateway.call("subscriptionPlans"))["failures"]) == ["VENDOR_BAD_RESPONSE"]


@pytest.mark.parametrize("external_id", ["../x", "a?b=c", "1/remove_product", "1%2F", "1#"])
@pytest.mark.parametrize("kind", ["Plan", "Contract"])
async def test_an_id_never_changes_the_route(gateway, shop, kind, external_id):
    errors = await gateway.errors(f"subscription{kind}ByExternalId", externalId=external_id)
    assert (codes(errors), list(shop.requests)) == (["NOT_FOUND"], [])


async def test_an_offer_puts_the_default_first_and_leaves_out_what_is_switched_off(gateway, shop):
    for months, change in enumerate(
        [{}, {}, {"status": "INACTIVE"}, {"products": [{"productId": 1001, "isDefault": True}]}], 1
    ):
        given = plan_input(billingInterval=every(months)) | change
        await gateway.ok("subscriptionPlanCreate", input=given)
    shop.links[min(shop.links)]["active"] = False
    shop.requests.clear()
    offer = await gateway.call("subscriptionOffer", productId="1001", variantId="2001")
    assert [option["label"] for option in offer["options"]] == ["Every 4 months", "Every 2 months"]
    assert sent(shop.requests) == [
        ("GET", PLANS, FIRST_PAGE | {"per_page": "100", "active": "true", "product": "1001"}, None),
        ("GET", "/api/v202604/company/products/1001", {}, None),
    ]


@pytest.mark.parametrize(("product", "calls"), [("1003", 2), ("9999", 2), ("../x", 0)])
async def test_a_product_without_plans_has_an_empty_offer(gateway, shop, product, calls):
    offer = await gateway.call("subscriptionOffer", productId=product)
    assert (offer["available"], len(shop.requests)) == (False, calls)


async def test_an_offer_is_never_silently_incomplete(gateway, shop):
    shop.inject(listing({"id": None}), path=PLANS)
    errors = await gateway.errors("subscriptionOffer", productId="1001")
    assert codes(errors) == ["VENDOR_BAD_RESPONSE"]


async def test_a_percentage_is_quoted_and_a_fixed_amount_is_not(gateway, new_plan):
    select = """options { quote(basePrice: {amount: "19.99", currencyCode: "USD"}) {
        recurringPrice { amount currencyCode } } }"""
    plan = await new_plan(discounts=[discount("PERCENTAGE", "25")])
    found = await gateway.call("subscriptionPlan", select, id=plan["id"])
    assert found["options"][0]["quote"]["recurringPrice"] == usd("14.99")
    plan = await new_plan(discounts=[discount("AMOUNT_OFF", "3")])
    assert codes(await gateway.errors("subscriptionPlan", select, id=plan["id"])) == ["UNSUPPORTED"]


@pytest.mark.parametrize(("company", "host"), [(None, "api"), (" Acme-2 ", "acme-2")])
async def test_the_company_names_the_host(start_gateway, company, host):
    gateway = await start_gateway(shop={"kind": "fluid", "token": "t", "company": company})
    assert gateway.gateway.backends["shop"].api_url() == f"https://{host}.fluid.app/api"


@pytest.mark.parametrize("company", ["", "acme.fluid.app", "a/b", "a@b", "a#", "-a", "a" * 64])
def test_a_company_is_one_host_label(company):
    with pytest.raises(ValidationError, match="first part of the host"):
        FluidBackend.Settings(kind="fluid", token="t", company=company)
