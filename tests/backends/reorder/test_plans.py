from decimal import Decimal

import pytest

from planbridge.sandbox.base import Fault
from tests.backends.reorder.support import (
    FORTNIGHTLY,
    OFFERS,
    answer,
    off,
    option,
    places,
    plan_input,
    sent,
)

MONTH, FORTNIGHT = {"interval": "month", "value": 1}, {"interval": "week", "value": 2}
TEN_OFF = {"interval": "month", "frequency_value": 1, "type": "percentage", "value": 10}
FOURTEEN_DAYS = {"count": 14, "unit": "DAY"}


def update_of(plan, body):
    path = f"{OFFERS}/{plan['externalId']}"
    return [(f"GET {path}", None), (f"POST {path}", body)]


async def test_a_create_looks_first_and_sends_every_term(gateway, vendor):
    terms = {"trial": FORTNIGHTLY, "minCycles": 3}
    options = option(discounts=off("2.50", "AMOUNT_OFF"), **terms), option(FOURTEEN_DAYS, **terms)
    given = plan_input(*options, variant="variant_2002", status="INACTIVE")
    payload = await gateway.call("subscriptionPlanCreate", input=given)
    target = {"scope": "variant", "product_id": "prod_1001", "variant_id": "variant_2002"}
    rules = {"minimum_cycles": 3, "trial_enabled": True, "trial_days": 14}
    body = {
        "name": "Regular",
        **target,
        "is_enabled": False,
        "allowed_frequencies": [MONTH, FORTNIGHT],
        "discounts": [TEN_OFF | {"type": "fixed", "value": Decimal("2.5")}],
        "rules": rules | {"stacking_policy": "allowed"},
    }
    assert sent(vendor) == [
        (f"GET {OFFERS}?limit=1&scope=variant&product_id=prod_1001&variant_id=variant_2002", None),
        (f"POST {OFFERS}", body),
    ]
    warned = {warning["field"][-1] for warning in payload["warnings"]}
    assert warned == {"trial", "discounts", "billingInterval", "minCycles"}
    assert not any("another value" in warning["message"] for warning in payload["warnings"])


async def test_a_failed_look_sends_no_create(gateway, vendor):
    answer(vendor, {"count": 0})
    errors = await gateway.errors("subscriptionPlanCreate", input=plan_input(option()))
    assert (places(errors), vendor.writes) == ([("VENDOR_BAD_RESPONSE", "")], [])


@pytest.mark.parametrize(
    ("given", "place"),
    [
        (plan_input(), "options"),
        (plan_input(option(), products=[]), "products"),
        (plan_input(option(), products=[{"productId": "a"}, {"productId": "b"}]), "products"),
        (plan_input(option(), product=" prod_1001"), "products.0.productId"),
        (plan_input(option(), name="Regular "), "name"),
        (plan_input(option(), name="\N{TEACUP WITHOUT HANDLE}" * 128), "name"),
        (plan_input(option(), status="ARCHIVED"), "status"),
        (plan_input(option({"count": 30, "unit": "DAY"})), "options.0.billingInterval"),
        (plan_input(option(FORTNIGHTLY), option(FOURTEEN_DAYS)), "options.1.billingInterval"),
        (plan_input(option(FOURTEEN_DAYS, name="Every 14 days")), "options.0.name"),
        (plan_input(option(trial={"count": 1, "unit": "MONTH"})), "options.0.trial"),
        (plan_input(option(), option(FORTNIGHTLY, trial=FORTNIGHTLY)), "options.1.trial"),
        (plan_input(option(minCycles=2), option(FORTNIGHTLY)), "options.1.minCycles"),
        (plan_input(option(discounts=off("0"))), "options.0.discounts.0.value"),
        (plan_input(option(discounts=off("1.0000000000000001"))), "options.0.discounts.0.value"),
        (plan_input(option(discounts=off("5", "FIXED_PRICE"))), "options.0.discounts.0.type"),
        (plan_input(option(discounts=off("5", afterCycle=1))), "options.0.discounts.0.afterCycle"),
    ],
)
async def test_what_an_offer_cannot_hold_is_refused_before_any_call(gateway, vendor, given, place):
    errors = await gateway.errors("subscriptionPlanCreate", input=given)
    assert (places(errors), sent(vendor)) == ([("UNSUPPORTED", f"input.{place}")], [])


async def test_an_update_sends_only_what_was_given(gateway, vendor, plan):
    off = await gateway.ok("subscriptionPlanUpdate", id=plan["id"], input={"status": "INACTIVE"})
    assert sent(vendor) == update_of(plan, {"is_enabled": False})
    assert off == plan | {"status": "INACTIVE"}
    await gateway.ok("subscriptionPlanUpdate", id=plan["id"], input={"name": "Steady"})
    assert sent(vendor) == update_of(plan, {"name": "Steady"})


async def test_a_new_option_joins_the_others(gateway, vendor, plan):
    yearly = option({"count": 1, "unit": "YEAR"}, discounts=off("20"))
    made = await gateway.ok("planOptionCreate", planId=plan["id"], input=yearly)
    body = {
        "allowed_frequencies": [MONTH, FORTNIGHT, {"interval": "year", "value": 1}],
        "discounts": [TEN_OFF, TEN_OFF | {"interval": "year", "value": 20}],
    }
    assert sent(vendor) == update_of(plan, body)
    stored = await gateway.call("subscriptionPlan", id=plan["id"])
    assert stored["options"] == [*plan["options"], made]


async def test_a_new_interval_takes_the_discount_along_and_changes_the_id(gateway, vendor, plan):
    change = {"billingInterval": {"count": 7, "unit": "DAY"}}
    payload = await gateway.call("planOptionUpdate", id=plan["options"][0]["id"], input=change)
    body = {
        "allowed_frequencies": [{"interval": "week", "value": 1}, FORTNIGHT],
        "discounts": [TEN_OFF | {"interval": "week"}],
    }
    assert sent(vendor) == update_of(plan, body)
    assert payload["option"]["id"] != plan["options"][0]["id"]
    assert ["new id" in warning["message"] for warning in payload["warnings"]] == [True]


async def test_deleting_an_option_clears_its_discount_but_the_last_stays(gateway, vendor, plan):
    first, last = (each["id"] for each in plan["options"])
    await gateway.ok("planOptionDelete", id=first)
    assert sent(vendor) == update_of(plan, {"allowed_frequencies": [FORTNIGHT], "discounts": []})
    assert places(await gateway.errors("planOptionDelete", id=last)) == [("UNSUPPORTED", "id")]
    assert vendor.writes == []


@pytest.mark.parametrize("index", [0, 1])
@pytest.mark.parametrize(("name", "value"), [("trial", FORTNIGHTLY), ("minCycles", 2)])
async def test_one_option_cannot_change_what_all_share(gateway, vendor, plan, index, name, value):
    option_id = plan["options"][index]["id"]
    errors = await gateway.errors("planOptionUpdate", id=option_id, input={name: value})
    assert (places(errors), vendor.writes) == ([("UNSUPPORTED", f"input.{name}")], [])


async def test_a_list_is_filtered_and_sorted_by_the_vendor(gateway, vendor, plan):
    page = await gateway.call(
        "subscriptionPlans",
        filter={"status": "ACTIVE", "productId": "prod_1001"},
        sort={"field": "NAME", "descending": True},
    )
    query = "limit=25&offset=0&order=name&direction=desc&is_enabled=true&product_id=prod_1001"
    assert sent(vendor) == [(f"GET {OFFERS}?{query}", None)]
    assert page["nodes"] == [plan | {"createdAt": None}]
    assert (await gateway.call("subscriptionPlans", filter={"status": "ARCHIVED"}))["nodes"] == []


async def test_a_long_list_gives_each_plan_once(gateway, vendor, shop):
    made = [(await shop.create_offer(vendor.add_product("Tea")))["id"] for _ in range(28)]
    first = await gateway.call("subscriptionPlans", first=20)
    rest = await gateway.call("subscriptionPlans", after=first["pageInfo"]["endCursor"])
    assert [plan["externalId"] for plan in first["nodes"] + rest["nodes"]] == made
    assert not rest["pageInfo"]["hasNextPage"]


async def test_only_an_inactive_plan_with_rules_costs_a_list_a_call(gateway, vendor):
    await gateway.ok("subscriptionPlanCreate", input=plan_input(option(minCycles=2)))
    given = plan_input(option(minCycles=5), variant="variant_2001", status="INACTIVE")
    inactive = await gateway.ok("subscriptionPlanCreate", input=given)
    vendor.requests.clear()
    page = await gateway.call("subscriptionPlans")
    assert [plan["options"][0]["minCycles"] for plan in page["nodes"]] == [2, 5]
    assert sent(vendor)[1:] == [(f"GET {OFFERS}/{inactive['externalId']}", None)]

    vendor.inject(Fault(status=200, body=b"[]"), path=inactive["externalId"])
    page = await gateway.call("subscriptionPlans")
    assert (len(page["nodes"]), page["failures"][0]["code"]) == (1, "VENDOR_BAD_RESPONSE")


async def test_an_unreadable_row_spares_the_others(gateway, vendor):
    answer(vendor, {"plan_offers": [{"name": "No id"}, {"id": "2", "status": "draft"}], "count": 2})
    page = await gateway.call("subscriptionPlans")
    assert [plan["status"] for plan in page["nodes"]] == ["UNKNOWN"]
    assert [failure["code"] for failure in page["failures"]] == ["VENDOR_BAD_RESPONSE"]
