import pytest

from planbridge.sandbox.appstle import AppstleSimulator
from tests.backends.appstle.support import contract_input
from tests.inputs import every


@pytest.fixture
def shop(clock):
    return AppstleSimulator(clock)


@pytest.fixture
async def gateway(start_gateway, shop, clock):
    return await start_gateway(shop=shop, clock=clock)


@pytest.fixture
def new_contract(gateway, shop):
    """Makes a contract, and empties the simulator's log."""

    async def create(**fields):
        contract = await gateway.ok("subscriptionContractCreate", input=contract_input(**fields))
        shop.requests.clear()
        return contract

    return create


@pytest.fixture
def new_plan(gateway, shop):
    """Makes a plan, and empties the simulator's log."""

    async def create(*options, products=({"productId": "1001"},)):
        options = [{"billingInterval": every(1)} | option for option in options or [{}]]
        given = {"name": "Coffee", "options": options, "products": products}
        plan = await gateway.ok("subscriptionPlanCreate", input=given)
        shop.requests.clear()
        return plan

    return create
