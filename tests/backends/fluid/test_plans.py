from decimal import Decimal

import pytest

from planbridge.sandbox.base import Fault
from tests.backends.fluid.support import PLAIN_PLAN, PLANS, STORED_PLAN, sent
from tests.inputs import answer, codes, discount, every, places, plan_input, usd

TERMS = {
    "billingInterval": every(3),
    "deliveryInterval": every(2, "WEEK"),
    "volume": {"interval": every(1), "split": True},
    "trial": every(45, "DAY"),
    "skipping": {"allowed": True, "max": 2},
    "maxCycles": 6,
    "discounts": [discount("PERCENTAGE", "12.5")],
}
TERMS_AT_FLUID = {
    "billing_interval": 3,
    "shipping_interval": 2,
    "shipping_interval_unit": "week",
    "split_volume": True,
    "trial_period": 45,
    "trial_period_unit": "day",
    "max_skips": 2,
    "allow_max_billing_cycles": True,
    "max_billing_cycles": 6,
    "price_adjustment_type": "percentage",
    "price_adjustment_amount": Decimal("12.5"),
}


def products(*ids):
    return [{"productId": product_id} for product_id in ids]


def product_ids(plan):
    return [link["productId"] for link in plan["products"]]


async def test_a_create_sends_every_field_and_reads_back_the_same(gateway, shop):
    given = plan_input(**TERMS) | {
        "status": "INACTIVE",
        "isDefault": True,
        "products": [{"productId": "9007199254740993", "isDefault": True}],
    }
    payload = await gateway.call("subscriptionPlanCreate", input=given)
    body = {
        "subscription_plan": PLAIN_PLAN
        | TERMS_AT_FLUID
        | {"active": False, "company_default": True},
        "product_subscription_plans": {"product_id": 9007199254740993, "default": True},
    }
    assert sent(shop.requests) == [("POST", PLANS, {}, body)]
    assert (payload["userErrors"], payload["warnings"]) == ([], [])
    plan = payload["plan"]
    assert {name: plan["options"][0][name] for name in TERMS} == TERMS
    assert (plan["status"], plan["isDefault"], plan["productCount"]) == ("INACTIVE", True, 1)
    assert product_ids(plan) == ["9007199254740993"]
    assert await gateway.call("subscriptionPlan", id=plan["id"]) == plan
    assert sent(shop.requests)[1:] == [("GET", f"{PLANS}/{plan['externalId']}", {}, None)]


async def test_a_plain_plan_ships_and_credits_as_it_bills(gateway, shop):
    plan = await gateway.ok("subscriptionPlanCreate", input=plan_input() | {"products": []})
    assert sent(shop.requests) == [("POST", PLANS, {}, {"subscription_plan": PLAIN_PLAN})]
    [option] = plan["options"]
    assert (option["deliveryInterval"], option["volume"], option["discounts"]) == (None, None, [])


@pytest.mark.parametrize(
    ("asked", "stored"), [(every(35, "DAY"), every(5, "WEEK")), (every(36), every(3, "YEAR"))]
)
async def test_a_count_over_29_is_sent_as_its_exact_equivalent(new_plan, asked, stored):
    assert (await new_plan(billingInterval=asked))["options"][0]["billingInterval"] == stored


@pytest.mark.parametrize(
    ("option", "field"),
    [
        ({"billingInterval": every(30, "DAY")}, "billingInterval"),
        ({"billingInterval": every(35, "DAY"), "name": "Every 35 days"}, "name"),
        ({"deliveryInterval": every(30, "WEEK")}, "deliveryInterval"),
        ({"volume": {"interval": every(31)}}, "volume.interval"),
        ({"trial": every(12, "HOUR")}, "trial"),
        ({"price": usd("5")}, "price"),
        ({"discounts": [discount("FIXED_PRICE", "5")]}, "discounts.0.type"),
        ({"discounts": [discount("PERCENTAGE", "0")]}, "discounts.0.value"),
        ({"discounts": [discount("PERCENTAGE", "0.0000000000001")]}, "discounts.0.value"),
        ({"discounts": [discount("AMOUNT_OFF", "1000000000000000")]}, "discounts.0.value"),
        ({"discounts": [discount("PERCENTAGE", "5", 2)]}, "discounts.0.afterCycle"),
    ],
)
async def test_terms_that_fluid_cannot_hold_are_refused_unsent(gateway, shop, option, field):
    given = plan_input() | {"options": [{"billingInterval": every(1)} | option]}
    errors = await gateway.errors("subscriptionPlanCreate", input=given)
    assert places(errors) == [("UNSUPPORTED", f"input.options.0.{field}")]
    assert not shop.requests


@pytest.mark.parametrize("count", [0, 2])
async def test_a_plan_has_exactly_one_option(gateway, count):
    given = plan_input() | {"options": [{"billingInterval": every(n + 1)} for n in range(count)]}
    errors = await gateway.errors("subscriptionPlanCreate", input=given)
    assert places(errors) == [("UNSUPPORTED", "input.options")]


async def test_each_further_product_takes_one_put(gateway, shop):
    given = plan_input() | {"products": products("1001", "1002")}
    plan = await gateway.ok("subscriptionPlanCreate", input=given)
    body = {
        "id": 1,
        "subscription_plan": STORED_PLAN,
        "product_subscription_plans": {"product_id": 1002},
    }
    assert sent(shop.requests)[1:] == [("PUT", f"{PLANS}/1", {}, body)]
    assert product_ids(plan) == ["1001", "1002"]


@pytest.mark.parametrize(("status", "code"), [(422, "VENDOR_REJECTED"), (500, "OUTCOME_UNKNOWN")])
async def test_a_create_that_fails_part_way_still_gives_the_plan(gateway, shop, status, code):
    shop.chaos = lambda request: None if request.method == "POST" else Fault(status=status)
    given = plan_input() | {"products": products("1001", "1002", "1003")}
    payload = await gateway.call("subscriptionPlanCreate", input=given)
    assert places(payload["userErrors"]) == [(code, "input.products.1"), (code, "input.products.2")]
    assert product_ids(payload["plan"]) == ["1001"]
    assert [request.method for request in shop.requests] == ["POST", "PUT"]


async def test_a_rename_keeps_the_trial_the_skip_limit_and_what_has_no_name_here(
    gateway, shop, new_plan
):
    plan = await new_plan(**TERMS)
    hidden = {"apply_to_volume": True, "savings_display_mode": "amount"}
    shop.plans[1] |= hidden
    changes = {"name": "Beans", "status": "INACTIVE", "isDefault": True}
    renamed = await gateway.ok("subscriptionPlanUpdate", id=plan["id"], input=changes)
    changed = {"name": "Beans", "active": False, "company_default": True}
    body = {"id": 1, "subscription_plan": PLAIN_PLAN | TERMS_AT_FLUID | hidden | changed}
    assert sent(shop.writes) == [("PUT", f"{PLANS}/1", {}, body)]
    assert renamed == plan | changes


async def test_shipping_and_volume_follow_a_new_billing_interval_unless_they_are_their_own(
    gateway, shop, new_plan
):
    for terms, counts in (({}, [2, 2, 2]), (TERMS, [2, 2, 1])):
        [option] = (await new_plan(**terms))["options"]
        await gateway.ok("planOptionUpdate", id=option["id"], input={"billingInterval": every(2)})
        fields = shop.writes[0].json["subscription_plan"]
        assert [fields[f"{key}_interval"] for key in ("billing", "shipping", "volume")] == counts
        assert fields["shipping_interval_unit"] == ("week" if terms else "month")


async def test_every_term_can_be_cleared(gateway, shop, new_plan):
    [option] = (await new_plan(**TERMS))["options"]
    cleared = dict.fromkeys(TERMS) | {"billingInterval": every(1), "discounts": []}
    payload = await gateway.call("planOptionUpdate", id=option["id"], input=cleared)
    nulls = {key: None for key in TERMS_AT_FLUID if key not in PLAIN_PLAN}
    assert shop.writes[0].json["subscription_plan"] == STORED_PLAN | nulls
    assert (payload["userErrors"], payload["warnings"]) == ([], [])


async def test_an_update_does_not_reword_a_locked_interval(gateway, shop, new_contract):
    await new_contract({"billingInterval": every(2, "WEEK")})
    shop.plans[1] |= {"shipping_interval": 14, "shipping_interval_unit": "day"}
    [option] = (await gateway.call("subscriptionPlans"))["nodes"][0]["options"]
    changes = {"billingInterval": every(2, "WEEK"), "skipping": {"allowed": False}}
    changed = await gateway.ok("planOptionUpdate", id=option["id"], input=changes)
    assert changed["skipping"] == {"allowed": False, "max": None}


async def test_two_updates_in_one_document_each_show_their_own_change(gateway, new_plan):
    [option] = (await new_plan())["options"]
    found = await gateway.execute(
        """mutation($id: ID!) {
          a: planOptionUpdate(id: $id, input: {maxCycles: 3}) { option { maxCycles } }
          b: planOptionUpdate(id: $id, input: {maxCycles: 5}) { option { maxCycles } } }""",
        {"id": option["id"]},
    )
    assert [payload["option"]["maxCycles"] for payload in found["data"].values()] == [3, 5]


async def test_a_403_that_guards_subscribers_is_a_conflict(gateway, new_contract):
    await new_contract()
    [plan] = (await gateway.call("subscriptionPlans"))["nodes"]
    errors = [
        *await gateway.errors("subscriptionPlanDelete", id=plan["id"]),
        *await gateway.errors("planOptionUpdate", id=plan["options"][0]["id"], input=TERMS),
    ]
    assert codes(errors) == ["CONFLICT", "CONFLICT"]
    assert all("has subscribers" in error["message"] for error in errors)


async def test_delete(gateway, shop, new_plan):
    plan = await new_plan()
    assert await gateway.ok("subscriptionPlanDelete", id=plan["id"]) == plan["id"]
    assert (sent(shop.writes), shop.plans) == ([("DELETE", f"{PLANS}/1", {}, None)], {})


async def test_a_product_is_never_linked_twice(gateway, shop, new_plan):
    plan = await new_plan()
    await gateway.ok("subscriptionPlanAddProducts", id=plan["id"], products=products("1001"))
    assert not shop.writes
    flagged = [{"productId": "1001", "isDefault": True}, {"productId": "1002"}]
    plan = await gateway.ok("subscriptionPlanAddProducts", id=plan["id"], products=flagged)
    assert [request.json["product_subscription_plans"] for request in shop.writes] == [
        {"id": min(shop.links), "product_id": 1001, "default": True},
        {"product_id": 1002},
    ]
    assert product_ids(plan) == ["1001", "1002"]


async def test_removing_products_takes_a_call_each_and_says_which_failed(gateway, shop):
    given = plan_input() | {"products": products("1001", "1002", "1003")}
    plan = await gateway.ok("subscriptionPlanCreate", input=given)
    shop.requests.clear()
    shop.chaos = lambda request: answer({}, 422) if "1002" in request.query_string else None
    payload = await gateway.call(
        "subscriptionPlanRemoveProducts", id=plan["id"], products=products("1001", "1002")
    )
    assert sent(shop.writes) == [
        ("POST", f"{PLANS}/1/remove_product", {"product_id": n}, None) for n in ("1001", "1002")
    ]
    assert product_ids(payload["plan"]) == ["1002", "1003"]
    assert "product 1002 was not applied" in payload["userErrors"][0]["message"]


@pytest.mark.parametrize(
    ("status", "body", "code", "words"),
    [
        (422, b'{"errors": {"name": ["is taken"]}}', "VENDOR_REJECTED", "name is taken"),
        (400, b"Bad input", "VENDOR_REJECTED", "Bad input"),
        (403, b"<html><h1>Blocked</h1></html>", "VENDOR_AUTH", "403: Blocked"),
        (401, b"", "VENDOR_AUTH", "answered 401."),
        (201, b"", "OUTCOME_UNKNOWN", "accepted the write"),
    ],
)
async def test_a_refusal_of_any_shape_is_coded(gateway, shop, status, body, code, words):
    shop.inject(Fault(status=status, body=body))
    [error] = await gateway.errors("subscriptionPlanCreate", input=plan_input())
    assert (error["code"], len(shop.requests)) == (code, 1)
    assert words in error["message"]
