import re

from tests.backends.local.support import (
    ADDRESS,
    LINE,
    amounts,
    discount,
    faults,
    holds,
    money,
)


async def test_a_shopper_selects_an_option_and_subscribes_once(shop):
    plan = await shop.plan({"discounts": [discount("PERCENTAGE", "10")]})
    [option] = plan["options"]
    extras = {"deliveryAddress": ADDRESS, "paymentMethodId": "pm_1"}
    cart = await shop.cart({"unitPrice": money("10.05")}, **extras)
    assert re.fullmatch("cart_[0-9a-f]{32}", cart["id"])
    anonymous = {"cartId": cart["id"], "token": None}

    chosen = await shop.ok("cartSelectOption", optionId=option["id"], **anonymous)
    assert chosen["lines"] == [cart["lines"][0] | {"option": option}]
    contract = await shop.ok("cartSubscribe", **anonymous)
    assert amounts(contract) == ["9.04"] * 3
    assert holds(await shop.read(contract), extras | {"customer": {"id": "c1"}})

    await shop.ok("subscriptionPlanUpdate", id=plan["id"], input={"status": "ARCHIVED"})
    assert await shop.ok("cartSubscribe", **anonymous) == contract
    assert await shop.subscribers(plan) == 1
    [error] = await shop.errors("cartSelectOption", optionId=option["id"], **anonymous)
    assert (error["code"], "completed" in error["message"]) == ("CONFLICT", True)


async def test_an_options_fixed_price_replaces_the_products(shop):
    option = await shop.option(price=money("15.00"))
    cart = await shop.cart({"optionId": option["id"]})
    assert cart["lines"][0]["unitPrice"] == money("15.00")
    assert amounts(await shop.ok("cartSubscribe", cartId=cart["id"])) == ["15.00"] * 3


async def test_only_one_subscription_line_of_quantity_one_checks_out(shop):
    chosen = {"optionId": (await shop.option())["id"]}
    for lines, words in [
        ([{}], "no subscription line"),
        ([chosen, {}], "mixes"),
        ([chosen, chosen], "2 subscription lines"),
        ([chosen | {"quantity": 2}], "quantity 2"),
    ]:
        cart = await shop.cart(*lines)
        errors = await shop.errors("cartSubscribe", cartId=cart["id"])
        assert faults(errors) == [("INVALID", "cartId")]
        assert words in errors[0]["message"]
    assert await shop.listed("subscriptionContracts") == []


async def test_an_option_must_be_offered_for_the_line(shop):
    limits = {
        "variants": {"ids": ["v1"]},
        "markets": {"ids": ["us"]},
        "conditions": {"ids": ["new"]},
    }
    option = await shop.option(price=money("5.00"), **limits)
    right = {"conditionId": "new"}
    for line, market in [
        (right | {"productId": "p2"}, "us"),
        (right | {"variantId": "v2"}, "us"),
        (right | {"unitPrice": money("5.00", "EUR")}, "us"),
        ({"conditionId": "used"}, "us"),
        (right, None),
    ]:
        cart = await shop.cart(line, marketId=market)
        errors = await shop.errors("cartSelectOption", cartId=cart["id"], optionId=option["id"])
        assert faults(errors) == [("INVALID", "optionId")]
        lines = [LINE | line | {"optionId": option["id"]}] * 2
        given = {"customer": {"id": "c1"}, "lines": lines, "marketId": market}
        wrong = [("INVALID", f"input.lines.{index}.optionId") for index in range(2)]
        assert faults(await shop.errors("cartCreate", input=given)) == wrong
    cart = await shop.cart(right | {"optionId": option["id"]}, marketId="us")
    await shop.ok("cartSubscribe", cartId=cart["id"])


async def test_an_amount_off_needs_a_price_that_it_fits(shop):
    option = await shop.option(discounts=[discount("AMOUNT_OFF", "0.50")])
    for price in (None, money("1000", "JPY")):
        cart = await shop.cart({"unitPrice": price})
        errors = await shop.errors("cartSelectOption", cartId=cart["id"], optionId=option["id"])
        assert faults(errors) == [("INVALID", "optionId")]


async def test_the_option_must_still_be_offered_at_checkout(shop):
    plan = await shop.plan()
    cart = await shop.cart({"optionId": plan["options"][0]["id"]})
    own = await shop.plan(products=[{"productId": "p1", "variantId": "v1"}])
    assert faults(await shop.errors("cartSubscribe", cartId=cart["id"])) == [("INVALID", "cartId")]
    assert await shop.subscribers(plan) == 0

    await shop.ok("subscriptionPlanDelete", id=plan["id"])
    assert faults(await shop.errors("cartSubscribe", cartId=cart["id"])) == [("INVALID", "cartId")]
    await shop.ok("cartSelectOption", cartId=cart["id"], optionId=own["options"][0]["id"])
    await shop.ok("cartSubscribe", cartId=cart["id"])


async def test_a_cart_of_several_lines_needs_the_line_named(shop):
    option, cart = await shop.option(), await shop.cart({}, {})
    choice = {"cartId": cart["id"], "optionId": option["id"]}
    assert faults(await shop.errors("cartSelectOption", **choice)) == [("INVALID", "lineId")]
    errors = await shop.errors("cartSelectOption", lineId="x", **choice)
    assert faults(errors) == [("NOT_FOUND", "lineId")]
    chosen = await shop.ok("cartSelectOption", lineId=cart["lines"][1]["id"], **choice)
    assert [line["option"] for line in chosen["lines"]] == [None, option]
