import pytest
from pydantic import ValidationError

from planbridge.backends.supercycle import SupercycleBackend
from tests.backends.supercycle.support import money, option, places, plan_input, sent


def settings(**given):
    return SupercycleBackend.Settings(kind="supercycle", token="token", **given)


async def test_plans_and_offers_come_from_the_record(gateway, vendor, plan):
    assert plan["recordedAt"] == "2027-01-15T12:00:00Z"
    assert await gateway.call("subscriptionPlanByExternalId", externalId="1001") == plan
    targets = [
        {"productId": "1001"},
        {
            "productId": "gid://shopify/Product/1001",
            "variantId": "gid://shopify/ProductVariant/2001",
        },
        {"productId": "1002"},
        {"productId": "a?b=c"},
    ]
    offers = await gateway.call("subscriptionOffers", token=None, targets=targets)
    assert [offer["options"] for offer in offers] == [plan["options"][:1], plan["options"], [], []]
    assert sent(vendor) == []


async def test_the_record_outlives_the_gateway_and_is_each_backends_own(
    start_gateway, vendor, database_url
):
    first = await start_gateway(database=database_url, one=vendor)
    plan = await first.ok("subscriptionPlanCreate", input=plan_input(option()))
    second = await start_gateway(database=database_url, one=vendor, two=vendor)
    assert (await second.call("subscriptionPlans"))["nodes"] == [plan]


@pytest.mark.parametrize("key", ["1002", "../x", "a?b=c", "01001"])
async def test_an_unrecorded_plan_is_not_found(gateway, plan, key):
    answer = await gateway.execute(
        "query($key: String!) { subscriptionPlanByExternalId(externalId: $key) { id } }",
        {"key": key},
    )
    assert answer["data"] == {"subscriptionPlanByExternalId": None}
    assert {error["extensions"]["code"] for error in answer.get("errors", ())} <= {"NOT_FOUND"}


async def test_lists_are_paged_filtered_and_sorted(gateway):
    for product, name in (("1001", "Pears"), ("1002", "Apples"), ("1003", "Plums")):
        await gateway.ok("subscriptionPlanCreate", input=plan_input(product=product, name=name))

    async def names(**arguments):
        page = await gateway.call("subscriptionPlans", **arguments)
        return [plan["name"] for plan in page["nodes"]], page["pageInfo"]["endCursor"]

    first, cursor = await names(first=2)
    assert (first, (await names(after=cursor))[0]) == (["Pears", "Apples"], ["Plums"])
    assert (await names(filter={"productId": "gid://shopify/Product/1002"}))[0] == ["Apples"]
    assert (await names(filter={"search": "plu"}))[0] == ["Plums"]
    assert (await names(sort={"field": "NAME"}))[0] == ["Apples", "Pears", "Plums"]


async def test_check_sends_nothing_and_says_so(gateway, vendor):
    assert "nothing was tried" in await gateway.gateway.backends["rentals"].check()
    assert sent(vendor) == []


@pytest.mark.parametrize(
    ("currency", "scale", "amount", "cents"),
    [("JPY", 1, "1000", 1000), ("JPY", 100, "1000", 100_000), ("KWD", 100, "1.250", 125)],
)
async def test_cents_per_unit_scales_prices(start_gateway, vendor, currency, scale, amount, cents):
    gateway = await start_gateway(rentals=(vendor, {"currency": currency, "cents_per_unit": scale}))
    price = money(amount, currency)
    plan = await gateway.ok("subscriptionPlanCreate", input=plan_input(option(price=price)))
    assert vendor.methods[1001]["options"][0]["recurringPriceCents"] == cents
    assert plan["options"][0]["price"] == price


async def test_a_price_finer_than_the_vendors_cents_is_refused(start_gateway, vendor):
    gateway = await start_gateway(rentals=(vendor, {"currency": "KWD", "cents_per_unit": 100}))
    plan = plan_input(option(price=money("1.255", "KWD")))
    errors = await gateway.errors("subscriptionPlanCreate", input=plan)
    assert places(errors) == [("UNSUPPORTED", "input.options.0.price.amount")]


@pytest.mark.parametrize(
    ("given", "key"),
    [
        ({"currency": "JPY"}, "cents_per_unit"),
        ({"currency": "USD", "cents_per_unit": 3}, "cents_per_unit"),
        ({"currency": "dollars"}, "currency"),
    ],
)
def test_a_setting_that_would_bend_prices_is_refused(given, key):
    with pytest.raises(ValidationError) as raised:
        settings(**given)
    assert [error["loc"] for error in raised.value.errors()] == [(key,)]


def test_the_defaults_are_the_vendors():
    given = settings(currency=" usd")
    assert (given.currency, given.requests_per_minute) == ("USD", 120)
