import pytest

from planbridge.sandbox.supercycle import SupercycleSimulator
from tests.backends.supercycle.support import option, plan_input


@pytest.fixture
def vendor(clock):
    return SupercycleSimulator(clock)


@pytest.fixture
async def gateway(start_gateway, vendor, clock):
    return await start_gateway(rentals=vendor, clock=clock)


@pytest.fixture
async def plan(gateway, vendor):
    """Its first option is plain, and its second has ids and a deposit."""
    limited = option(name="Steel", variants={"ids": ["2001"]}, depositVariantId="2005")
    made = await gateway.ok("subscriptionPlanCreate", input=plan_input(option(), limited))
    vendor.requests.clear()
    return made
