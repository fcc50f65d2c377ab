import pytest

from planbridge.sandbox.fluid import FluidSimulator
from tests.backends.fluid.support import contract_input
from tests.inputs import plan_input


@pytest.fixture
def shop(clock):
    return FluidSimulator(clock)


@pytest.fixture
async def gateway(start_gateway, shop, clock):
    return await start_gateway(shop=shop, clock=clock)


@pytest.fixture
def new_plan(gateway, shop):
    """Makes a plan, and empties the simulator's log."""

    async def create(*name_and_product, **option):
        given = plan_input(*name_and_product, **option)
        plan = await gateway.ok("subscriptionPlanCreate", input=given)
        shop.requests.clear()
        return plan

    return create


@pytest.fixture
def new_contract(gateway, shop, new_plan):
    """Makes a contract on a new plan with these terms, and empties the simulator's log."""

    async def create(terms=None, **fields):
        given = contract_input(await new_plan(**terms or {}), **fields)
        contract = await gateway.ok("subscriptionContractCreate", input=given)
        shop.requests.clear()
        return contract

    return create
