from contextlib import aclosing

import pytest

from planbridge.sandbox.loopback import serve
from planbridge.sandbox.reorder import ReorderSimulator
from tests.backends.reorder.support import FORTNIGHTLY, off, option, plan_input
from tests.live.shop import Shop


@pytest.fixture
def vendor(clock):
    return ReorderSimulator(clock)


@pytest.fixture
async def shop(vendor):
    """The same simulator, as a storefront or an administrator reaches it without the gateway."""
    async with serve(vendor) as url, aclosing(Shop(vendor.settings(url))) as shop:
        yield shop


@pytest.fixture
async def gateway(start_gateway, vendor, clock):
    return await start_gateway(shop=vendor, clock=clock)


@pytest.fixture
async def plan(gateway, vendor):
    options = option(discounts=off("10")), option(FORTNIGHTLY)
    made = await gateway.ok("subscriptionPlanCreate", input=plan_input(*options))
    vendor.requests.clear()
    return made


@pytest.fixture
def subscribe(gateway, vendor, shop, plan):
    """Makes a monthly contract, and gives it as it is then read."""

    async def make(variant="variant_2001", email="first@example.com"):
        cart_id = await shop.ready_cart(variant, email=email)
        made = await gateway.ok("cartSubscribe", cartId=cart_id)
        contract = await gateway.call("subscriptionContract", id=made["id"])
        vendor.requests.clear()
        return contract

    return make
