import asyncio

import pytest
from pydantic import ValidationError
from sqlalchemy import make_url

from planbridge.backends.confio import ConfioBackend
from planbridge.sandbox.base import Fault
from tests.backends.confio.support import STORE, calls, cop, priced_plan
from tests.inputs import answer, codes, every, places


def prices(offer):
    return [option["price"]["amount"] for option in offer["options"]]


@pytest.mark.parametrize("organization_names", [False, True])
async def test_a_create_sends_every_field_and_reads_back(gateway, shop, organization_names):
    shop.organization_names = organization_names
    given = priced_plan(billingInterval=every(3), trial=every(2, "WEEK")) | {"description": "Rico"}
    payload = await gateway.call("subscriptionPlanCreate", input=given)
    assert (payload["userErrors"], payload["warnings"]) == ([], [])
    plan = payload["plan"]
    assert await gateway.call("subscriptionPlan", id=plan["id"]) == plan
    body = {
        "displayName": "Café",
        "description": "Rico",
        "amountCents": 5000000,
        "currencyCode": "COP",
        "billingCycleFrequency": "MONTHLY",
        "billingCycleInterval": 3,
        "trialPeriodDays": 14,
    }
    assert calls(shop.requests) == [
        ("POST", "", {}, body),
        ("GET", f"/{plan['externalId']}", {}, None),
    ]
    [option] = plan["options"]
    assert (option["price"], option["trial"]) == (cop("50000.00"), every(14, "DAY"))
    assert (list(shop.plans), plan["productCount"]) == ([plan["externalId"]], 1)


@pytest.mark.parametrize(
    ("pesos", "cents"), [("25000000.00", 2500000000), ("19.99", 1999), ("10.00", 1000)]
)
async def test_amounts_are_exact(shop, new_plan, pesos, cents):
    plan = await new_plan(price=cop(pesos))
    assert shop.plans[plan["externalId"]]["amountCents"] == cents
    assert plan["options"][0]["price"] == cop(pesos)


@pytest.mark.parametrize(
    ("asked", "stored"), [(every(1, "YEAR"), every(12)), (every(14, "DAY"), every(2, "WEEK"))]
)
async def test_an_interval_is_sent_as_its_exact_equivalent(new_plan, asked, stored):
    assert (await new_plan(billingInterval=asked))["options"][0]["billingInterval"] == stored


@pytest.mark.parametrize(
    ("given", "field"),
    [
        (priced_plan() | {"name": "n" * 101}, "name"),
        (priced_plan() | {"status": "INACTIVE"}, "status"),
        (priced_plan() | {"options": []}, "options"),
        (priced_plan(price=None), "options.0.price"),
        (priced_plan(price=cop("9.99")), "options.0.price.amount"),
        (priced_plan(price=cop("90071992547409.92")), "options.0.price.amount"),
        (
            priced_plan(price={"amount": "1000", "currencyCode": "JPY"}),
            "options.0.price.currencyCode",
        ),
        (priced_plan(billingInterval=every(13)), "options.0.billingInterval"),
        (priced_plan(billingInterval=every(30, "DAY")), "options.0.billingInterval"),
        (priced_plan(billingInterval=every(1, "YEAR"), name="Every year"), "options.0.name"),
        (priced_plan(trial=every(366, "DAY")), "options.0.trial"),
        (priced_plan(trial=every(1)), "options.0.trial"),
    ],
)
async def test_what_confio_cannot_hold_is_refused_unsent(gateway, shop, given, field):
    errors = await gateway.errors("subscriptionPlanCreate", input=given)
    assert (places(errors), list(shop.requests)) == ([("UNSUPPORTED", f"input.{field}")], [])


async def test_a_plan_is_permanent(gateway, shop, new_plan):
    plan = await new_plan()
    errors = [
        *await gateway.errors("subscriptionPlanUpdate", id=plan["id"], input={"name": "Té"}),
        *await gateway.errors("subscriptionPlanDelete", id=plan["id"]),
    ]
    assert (codes(errors), list(shop.requests)) == (["UNSUPPORTED"] * 2, [])


async def test_a_plan_whose_links_could_not_be_stored_is_still_returned(
    start_gateway, shop, postgres
):
    url = await postgres.create()
    name = make_url(url).database
    gateway = await start_gateway(database=url, shop=shop)
    shop.inject(Fault(after=True, delay=1))
    creating = asyncio.create_task(gateway.call("subscriptionPlanCreate", input=priced_plan()))
    while not (shop.plans or creating.done()):  # noqa: ASYNC110
        await asyncio.sleep(0.01)
    await postgres.execute(
        f"ALTER DATABASE {name} ALLOW_CONNECTIONS false",
        f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'",
    )
    payload = await creating
    assert places(payload["userErrors"]) == [("VENDOR_UNAVAILABLE", "input.products")]
    assert [payload["plan"]["externalId"]] == list(shop.plans)


async def test_links_are_kept_by_the_gateway_and_make_the_offers(gateway, shop, new_plan):
    await new_plan()
    plan = await new_plan("1002", price=cop("900"))
    own = [{"productId": "1001", "variantId": "2002", "isDefault": True}]
    added = await gateway.ok("subscriptionPlanAddProducts", id=plan["id"], products=own)
    assert added == await gateway.call("subscriptionPlan", id=plan["id"])
    assert added["products"][0] == own[0]

    async def offered(variant):
        return prices(await gateway.call("subscriptionOffer", productId="1001", variantId=variant))

    assert (await offered("2001"), await offered("2002")) == (["50000.00"], ["900.00"])
    removed = await gateway.ok("subscriptionPlanRemoveProducts", id=plan["id"], products=own)
    assert (removed, await offered("2002"), shop.writes) == (plan, ["50000.00"], [])


async def test_many_offers_take_one_call_and_an_unlinked_product_none(gateway, shop, new_plan):
    for product in range(1, 9):
        await new_plan(str(product), price=cop(f"{product}00"))
    assert not (await gateway.call("subscriptionOffer", productId="9"))["available"]
    targets = [{"productId": str(product)} for product in range(1, 9)]
    offers = await gateway.call("subscriptionOffers", targets=targets)
    assert [prices(offer) for offer in offers] == [[f"{n}00.00"] for n in range(1, 9)]
    assert calls(shop.requests) == [("GET", "", {"pageSize": "1000"}, None)]


async def test_an_offer_passes_over_a_plan_that_is_gone_but_not_one_that_failed(
    gateway, shop, new_plan
):
    gone, archived, kept = [(await new_plan(price=cop(f"{n}00")))["externalId"] for n in (1, 2, 3)]
    del shop.plans[gone]
    shop.plans[archived]["status"] = "ARCHIVED"
    assert prices(await gateway.call("subscriptionOffer", productId="1001")) == ["300.00"]
    shop.inject(Fault(status=401), path=kept)
    assert codes(await gateway.errors("subscriptionOffer", productId="1001")) == ["VENDOR_AUTH"]


async def test_a_filtered_list_follows_page_tokens(gateway, shop, new_plan):
    first = shop.plans[(await new_plan("1002"))["externalId"]]
    shop.plans |= {f"P{n}": first | {"name": f"{STORE}/P{n}"} for n in range(120)}
    last = await new_plan()
    page = await gateway.call("subscriptionPlans", filter={"productId": "1001"})
    assert page["nodes"] == [last]
    assert [sorted(query) for _, _, query, _ in calls(shop.requests)] == [
        ["pageSize"],
        ["pageSize", "pageToken"],
    ]


async def test_odd_rows_are_read_and_an_unreadable_one_spares_the_rest(gateway, shop):
    rows = [
        {"name": f"{STORE}/A", "status": "STATUS_UNSPECIFIED", "currencyCode": "COP"},
        {"name": "stores/OTHER/subscription-plans/B", "status": "ACTIVE"},
        {"name": f"{STORE}/C", "status": "INACTIVE", "amountCents": "1999", "currencyCode": "cop"},
        {"name": f"{STORE}/D", "status": "NEW", "amountCents": 5000, "currencyCode": "CLP"},
    ]
    unspecified = {
        "billingCycleFrequency": "BILLING_FREQUENCY_UNSPECIFIED",
        "billingCycleInterval": 1,
    }
    shop.inject(answer({"plans": [row | unspecified for row in rows]}))
    page = await gateway.call("subscriptionPlans")
    assert [(plan["status"], plan["options"][0]["price"]) for plan in page["nodes"]] == [
        ("UNKNOWN", None),
        ("INACTIVE", cop("19.99")),
        ("UNKNOWN", None),
    ]
    assert page["nodes"][0]["options"][0]["billingInterval"] is None
    assert codes(page["failures"]) == ["VENDOR_BAD_RESPONSE"]


@pytest.mark.parametrize("external_id", ["../x", "a?b=c", "a/b/cancel", "a/", "subscriptions"])
@pytest.mark.parametrize("kind", ["Plan", "Contract"])
async def test_an_id_never_changes_the_route(gateway, shop, kind, external_id):
    errors = await gateway.errors(f"subscription{kind}ByExternalId", externalId=external_id)
    assert (codes(errors), list(shop.requests)) == (["NOT_FOUND"], [])


@pytest.mark.parametrize(
    ("fault", "code", "words"),
    [
        (answer({"code": "X", "message": "Too cheap"}, 400), "VENDOR_REJECTED", "Too cheap"),
        (Fault(status=404, body=b"No route"), "VENDOR_REJECTED", "No route. Check the settings"),
        (Fault(status=502, body=b"<html><p>Upstream</p></html>"), "OUTCOME_UNKNOWN", "Upstream"),
        (Fault(status=403), "VENDOR_AUTH", "answered 403."),
        (answer({}), "OUTCOME_UNKNOWN", "accepted the write"),
    ],
)
async def test_a_refused_create_is_coded_and_not_sent_again(gateway, shop, fault, code, words):
    shop.inject(fault)
    [error] = await gateway.errors("subscriptionPlanCreate", input=priced_plan())
    assert words in error["message"]
    assert (error["code"], len(shop.requests)) == (code, 1)


def test_the_store_is_a_bare_id():
    assert ConfioBackend.Settings(kind="confio", token="t", store="stores/01AB").store == "01AB"
    with pytest.raises(ValidationError, match="the store's id"):
        ConfioBackend.Settings(kind="confio", token="t", store="01AB/../x")
