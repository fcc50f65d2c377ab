"""Reorder's behaviour, pinned on both the simulator and the real server."""

import asyncio
from datetime import datetime, timedelta
from decimal import Decimal

import pytest

from tests.live.shop import ADDRESS, read, subscription_metadata

MONTHLY = ("month", 1)
TEN_OFF = ("month", 1, "percentage", "10")
TRIAL = {"minimum_cycles": 3, "trial_enabled": True, "trial_days": 14, "stacking_policy": "allowed"}
OFFERS = "/admin/subscription-offers"


def outcome(response):
    return response.status_code, read(response).get("type")


async def on_offer(shop, *frequencies, price="19.99", currency="usd", **fields):
    """A variant whose product has this offer."""
    product = await shop.create_product(price, currency=currency)
    await shop.create_offer(product.id, *frequencies, **fields)
    return product.variants[0]


async def subscribed(shop, *frequency, **fields):
    variant = await on_offer(shop, frequency, **fields)
    return await shop.subscribe(await shop.ready_cart(variant, frequency[:2]))


async def refusal(shop, cart_id):
    response = await shop.send("POST", f"/store/carts/{cart_id}/subscribe")
    assert outcome(response) == (400, "invalid_data")
    return read(response)["message"]


async def test_a_missing_store_key_is_400_and_a_missing_admin_key_401(shop):
    for headers in ({}, {"x-publishable-api-key": "pk_wrong"}):
        response = await shop.send("GET", "/store/products/x/subscription-offer", headers=headers)
        assert outcome(response) == (400, "not_allowed")
    for headers in ({}, {"authorization": f"Bearer {shop.settings['secret_key']}"}):
        response = await shop.send("GET", OFFERS, headers=headers)
        assert (response.status_code, list(read(response))) == (401, ["message"])


async def test_an_offer_cannot_be_deleted_and_the_404_is_html(shop):
    response = await shop.send("DELETE", f"{OFFERS}/any")
    assert (response.status_code, response.headers["content-type"][:9]) == (404, "text/html")


async def test_an_enabled_variant_offer_wins_and_a_disabled_one_falls_back(shop):
    product = await shop.create_product("10", "20")
    first, second = product.variants

    async def source(**query):
        reply = await shop.get(f"/store/products/{product.id}/subscription-offer", **query)
        return reply["subscription_offer"]["source_offer_id"]

    own = await shop.create_offer(product.id, variant_id=first)
    assert [await source(), await source(variant_id=first)] == [None, own["id"]]
    shared = await shop.create_offer(product.id)
    assert await source(variant_id=first) == own["id"]
    assert await source(variant_id=second) == shared["id"]
    toggled = await shop.post(f"{OFFERS}/{own['id']}/toggle", {"is_enabled": False})
    assert await source(variant_id=first) == shared["id"]
    assert toggled["plan_offer"]["effective_config_summary"]["source_offer_id"] == shared["id"]


async def test_a_second_create_overwrites_the_offer(shop):
    product = await shop.create_product("10")
    first = await shop.create_offer(product.id, TEN_OFF, rules=TRIAL, metadata={"a": 1})
    assert first["rules_summary"] == "Min 3 cycles · 14-day trial · Stacking allowed"
    second = await shop.create_offer(product.id, ("week", 2), metadata={"b": 2})
    assert (second["id"], second["discounts"], second["rules"]) == (first["id"], [], None)
    assert second["metadata"] == {"a": 1, "b": 2}
    assert (await shop.get(OFFERS, product_id=product.id))["count"] == 1


async def test_an_update_keeps_discounts_on_null_clears_them_on_empty_and_merges_metadata(shop):
    product = await shop.create_product("10")
    offer = await shop.create_offer(
        product.id, TEN_OFF, rules=TRIAL, metadata={"a": {"x": 1}, "c": 3, "d": 4}
    )
    path = f"{OFFERS}/{offer['id']}"
    change = {"discounts": None, "metadata": {"a": {"y": 2}, "b": 2, "c": ""}}
    kept = (await shop.post(path, change))["plan_offer"]
    assert (kept["discounts"], kept["rules"]) == (offer["discounts"], TRIAL)
    assert kept["metadata"] == {"a": {"y": 2}, "b": 2, "d": 4}
    orphaning = {"allowed_frequencies": [{"interval": "week", "value": 1}]}
    for body in ({}, orphaning, {"name": None}):
        assert outcome(await shop.send("POST", path, body)) == (400, "invalid_data"), body
    cleared = await shop.post(path, {"discounts": [], "rules": None, "metadata": None})
    assert [cleared["plan_offer"][k] for k in ("discounts", "rules", "metadata")] == [
        [],
        None,
        None,
    ]


async def test_a_bad_offer_is_refused_and_nothing_is_stored(shop):
    product, other = await shop.create_product("10"), await shop.create_product("10")
    month = {"interval": "month", "value": 1}
    off = {"interval": "month", "frequency_value": 1, "type": "percentage", "value": 10}
    good = {"name": "A", "scope": "product", "product_id": product.id, "is_enabled": True}
    good["allowed_frequencies"] = [month]
    for change in (
        {"name": " "},
        {"colour": "red"},
        {"is_enabled": "true"},
        {"product_id": "prod_none"},
        {"scope": "variant"},
        {"variant_id": product.variants[0]},
        {"scope": "variant", "variant_id": other.variants[0]},
        {"allowed_frequencies": []},
        {"allowed_frequencies": [month, month]},
        {"allowed_frequencies": [month | {"interval": "day"}]},
        {"allowed_frequencies": [month | {"value": 1.5}]},
        {"discounts": [off, off]},
        {"discounts": [off | {"value": 0}]},
        {"discounts": [off | {"value": "10"}]},
        {"discounts": [off | {"value": 100.01}]},
        {"discounts": [off | {"frequency_value": 2}]},
        {"rules": TRIAL | {"trial_days": None}},
        {"rules": TRIAL | {"trial_enabled": False}},
        {"rules": {"minimum_cycles": 2}},
    ):
        response = await shop.send("POST", OFFERS, good | change)
        assert outcome(response) == (400, "invalid_data"), change
    assert (await shop.get(OFFERS, product_id=product.id))["count"] == 0
    assert (await shop.post(OFFERS, good))["plan_offer"]["status"] == "enabled"


async def test_lists_filter_and_page_and_a_bare_order_descends(shop):
    product = await shop.create_product("10", "20")
    await shop.create_offer(product.id, TEN_OFF, name="b")
    await shop.create_offer(product.id, ("week", 1), variant_id=product.variants[0], name="a")
    await shop.create_offer(product.id, variant_id=product.variants[1], name="c", is_enabled=False)
    for query, names, count in (
        ({}, "cba", 3),
        ({"direction": "asc"}, "abc", 3),
        ({"order": "-name", "direction": "asc"}, "cba", 3),
        ({"limit": 1, "offset": 1}, "b", 3),
        ({"offset": 9}, "", 3),
        ({"is_enabled": "true", "scope": "variant"}, "a", 1),
        ({"frequency": "month"}, "cb", 2),
        ({"discount_min": 5, "discount_max": 10}, "b", 1),
        ({"q": "SIZE 1"}, "c", 1),
    ):
        page = await shop.get(OFFERS, product_id=product.id, **{"order": "name"} | query)
        found = "".join(offer["name"] for offer in page["plan_offers"])
        assert (found, page["count"]) == (names, count), query


@pytest.mark.parametrize(
    ("price", "currency", "kind", "value", "off"),
    [
        ("19.99", "usd", "percentage", "10", "2"),
        ("19.99", "usd", "fixed", "2.5", "2.5"),
        ("19.99", "usd", "fixed", "500", "19.99"),
        # Half cents follow the nearest double, so neither half-up nor half-even predicts them.
        ("10.05", "usd", "percentage", "10", "1"),
        ("10.15", "usd", "percentage", "10", "1.01"),
        ("10.25", "usd", "percentage", "10", "1.02"),
        ("10.05", "usd", "percentage", "50", "5.03"),
        ("1999", "jpy", "percentage", "10", "199.9"),
        ("1999", "jpy", "fixed", "2.5", "2.5"),
    ],
)
async def test_a_discount_has_two_places_in_any_currency(shop, price, currency, kind, value, off):
    variant = await on_offer(shop, (*MONTHLY, kind, value), price=price, currency=currency)
    cart_id = (await shop.create_cart(variant, MONTHLY, currency=currency))["id"]
    assert (await shop.sync_pricing(cart_id))["adjustments_changed"] is True
    cart = await shop.cart(cart_id)
    assert (cart["discount_total"], cart["total"]) == (Decimal(off), Decimal(price) - Decimal(off))


async def test_lines_merge_and_an_edit_needs_a_quantity_and_merges_metadata(shop):
    variant = await on_offer(shop, TEN_OFF)
    cart_id = (await shop.create_cart(variant, MONTHLY))["id"]
    [line] = (await shop.add_line(cart_id, variant, MONTHLY))["items"]
    assert line["quantity"] == 2
    path, change = f"/store/carts/{cart_id}/line-items/{line['id']}", {"frequency_value": 2}
    assert outcome(await shop.send("POST", path, {"metadata": change})) == (400, "invalid_data")
    await shop.sync_pricing(cart_id)
    cart = (await shop.post(path, {"quantity": 1, "metadata": change}))["cart"]
    assert cart["items"][0]["metadata"] == subscription_metadata("month", 2)
    # The discount for two, on a frequency that has none, stays until the next sync.
    assert cart["discount_total"] == 4
    await shop.sync_pricing(cart_id)
    assert (await shop.cart(cart_id))["discount_total"] == 0
    assert (await shop.post(path, {"quantity": 0}))["cart"]["items"] == []


async def test_subscribe_reports_its_failures_in_order(shop):
    product = await shop.create_product("19.99", "5")
    variant, extra = product.variants
    cart = await shop.create_cart(
        email=None, shipping_address=None, metadata={"purchase_mode": "mixed"}
    )
    cart_id, path = cart["id"], f"/store/carts/{cart['id']}"

    async def edit(variant_id, quantity, **metadata):
        items = (await shop.cart(cart_id))["items"]
        [line] = (item["id"] for item in items if item["variant_id"] == variant_id)
        await shop.post(f"{path}/line-items/{line}", {"quantity": quantity, "metadata": metadata})

    assert "linked to a customer" in await refusal(shop, cart_id)
    await shop.post(path, {"email": "late@example.com"})
    assert "purchase_mode" in await refusal(shop, cart_id)
    await shop.post(path, {"metadata": {"purchase_mode": "subscription"}})
    assert "requires a subscription line item" in await refusal(shop, cart_id)
    await shop.add_line(cart_id, variant, ("day", 0), quantity=2)
    await shop.add_line(cart_id, extra, MONTHLY)
    assert "exactly one" in await refusal(shop, cart_id)
    await edit(extra, 1, is_subscription=False)
    assert "Mixed carts" in await refusal(shop, cart_id)
    await edit(extra, 0)
    assert "quantity 1" in await refusal(shop, cart_id)
    await edit(variant, 1)
    assert "frequency_interval" in await refusal(shop, cart_id)
    await edit(variant, 1, frequency_interval="month")
    assert "frequency_value" in await refusal(shop, cart_id)
    await edit(variant, 1, frequency_value="1", is_subscription="true")
    assert "No active subscription offer" in await refusal(shop, cart_id)
    await shop.create_offer(product.id, ("week", 1))
    assert "is not allowed" in await refusal(shop, cart_id)
    await shop.create_offer(product.id, MONTHLY)
    assert "initialized payment session" in await refusal(shop, cart_id)
    await shop.add_payment_session(cart_id, payment_method=None)
    assert "saved payment account holder" in await refusal(shop, cart_id)
    await shop.add_payment_session(cart_id)
    assert "complete address data" in await refusal(shop, cart_id)
    await shop.post(path, {"shipping_address": ADDRESS | {"country_code": "us"}})
    assert "No shipping method" in await refusal(shop, cart_id)
    await shop.add_shipping(cart_id)
    await shop.add_payment_session(cart_id)
    assert await shop.subscriptions(product_id=product.id) == []
    assert (await shop.subscribe(cart_id))["subscription"]["frequency_value"] == 1


async def test_subscribing_without_a_sync_loses_the_payment_session(shop):
    cart_id = (await shop.create_cart(await on_offer(shop, TEN_OFF), MONTHLY))["id"]
    await shop.add_shipping(cart_id)
    assert (await shop.add_payment_session(cart_id))["amount"] == Decimal("23.99")
    assert "initialized payment session" in await refusal(shop, cart_id)
    assert (await shop.add_payment_session(cart_id))["amount"] == Decimal("21.99")
    assert (await shop.subscribe(cart_id))["subscription"]["status"] == "active"


async def test_a_repeated_subscribe_is_409_and_the_order_leads_to_the_one_subscription(shop):
    variant = await on_offer(shop)
    cart_id = await shop.ready_cart(variant)
    path = f"/store/carts/{cart_id}/subscribe"
    replies = await asyncio.gather(shop.send("POST", path), shop.send("POST", path))
    assert sorted(map(outcome, replies)) == [(200, "order"), (409, "conflict")]
    assert outcome(await shop.send("POST", path)) == (409, "conflict")
    cart = await shop.cart(cart_id, fields="id,completed_at,order.id")
    assert set(cart) == {"id", "completed_at", "order"}
    reply = await shop.get(f"/admin/orders/{cart['order']['id']}/subscription-summary")
    [subscription] = await shop.subscriptions(variant_id=variant)
    assert reply["summary"]["subscription"]["id"] == subscription["id"]


async def test_an_ordinary_checkout_keeps_the_discount_and_makes_no_subscription(shop):
    cart_id = await shop.ready_cart(await on_offer(shop, TEN_OFF))
    order = await shop.complete(cart_id)
    assert order["total"] == Decimal("21.99")
    assert (await shop.complete(cart_id))["id"] == order["id"]
    response = await shop.send("POST", f"/store/carts/{cart_id}/subscribe")
    assert outcome(response) == (409, "conflict")
    reply = await shop.get(f"/admin/orders/{order['id']}/subscription-summary")
    assert reply["summary"] == {"is_subscription_order": False, "subscription": None}


async def test_only_the_first_order_is_discounted(shop):
    reply = await subscribed(shop, *TEN_OFF)
    renewal = await shop.force_renewal(reply["subscription"]["id"])
    first, second = await shop.order_totals(reply["order"]["id"]), await shop.order_totals(renewal)
    assert list(map(str, first.values())) == ["21.99", "17.99", "2", "4"]
    assert list(map(str, second.values())) == ["23.99", "19.99", "0", "4"]
    assert (await shop.subscription(reply["subscription"]["id"]))["discount"]["value"] == 10


async def test_a_trial_is_paid_for_and_only_moves_the_first_renewal(shop):
    reply = await subscribed(shop, "week", 1, rules=TRIAL)
    key, start = reply["subscription"]["id"], datetime.fromisoformat(reply["order"]["created_at"])
    assert (await shop.order_totals(reply["order"]["id"]))["total"] == Decimal("23.99")
    assert datetime.fromisoformat(reply["subscription"]["next_renewal_at"]) == start + timedelta(14)
    await shop.force_renewal(key)
    renewed = await shop.subscription(key)
    assert datetime.fromisoformat(renewed["next_renewal_at"]) == start + timedelta(21)
    assert renewed["trial"]["is_trial"] is True


@pytest.mark.parametrize(
    ("interval", "days"),
    [("month", ["2095-01-31", "2095-03-03", "2095-04-03"]), ("year", ["2096-02-29", "2097-03-01"])],
)
async def test_renewal_dates_overflow_and_the_drift_stays(shop, interval, days):
    key = (await subscribed(shop, interval, 1))["subscription"]["id"]
    await shop.post(f"/admin/subscriptions/{key}/pause", {})
    await shop.post(f"/admin/subscriptions/{key}/resume", {"resume_at": f"{days[0]}T09:30:00Z"})
    orders = []
    for day in days[1:]:
        orders.append(await shop.force_renewal(key))
        subscription = await shop.subscription(key)
        assert subscription["next_renewal_at"] == f"{day}T09:30:00.000Z"
    assert [order["order_id"] for order in subscription["renewal_orders"]] == orders[::-1]


async def test_actions_take_effect_at_once_and_a_repeat_is_409(shop):
    subscription = (await subscribed(shop, *MONTHLY, rules=TRIAL))["subscription"]
    key, due = subscription["id"], subscription["next_renewal_at"]
    for action, body, status, renews_at in (
        ("pause", {"effective_at": "2095-01-01T00:00:00Z"}, "paused", due),
        ("resume", None, "active", due),
        ("cancel", {"effective_at": "end_of_cycle"}, "cancelled", None),
    ):
        path = f"/admin/subscriptions/{key}/{action}"
        changed = (await shop.post(path, body))["subscription"]
        assert (changed["status"], changed["next_renewal_at"]) == (status, renews_at)
        assert outcome(await shop.send("POST", path, body)) == (409, "conflict")
        waiting = await shop.get("/admin/renewals", subscription_id=key)
        assert waiting["count"] == (status == "active")
        listed = await shop.subscriptions(
            product_id=subscription["product_id"], status=["paused", "cancelled"]
        )
        assert len(listed) == (status != "active")
