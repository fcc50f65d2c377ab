import pytest

from planbridge.sandbox.confio import ConfioSimulator
from tests.backends.confio.support import contract_input, priced_plan


@pytest.fixture
def shop(clock):
    return ConfioSimulator(clock)


@pytest.fixture
async def gateway(start_gateway, shop, clock):
    return await start_gateway(shop=shop, clock=clock)


@pytest.fixture
def new_plan(gateway, shop):
    """Makes a plan, and empties the simulator's log."""

    async def create(product="1001", **option):
        plan = await gateway.ok("subscriptionPlanCreate", input=priced_plan(product, **option))
        shop.requests.clear()
        return plan

    return create


@pytest.fixture
def new_contract(gateway, shop, new_plan):
    """Makes a contract, on a new plan unless one is given, and empties the simulator's log."""

    async def create(plan=None, **fields):
        given = contract_input(plan or await new_plan(), **fields)
        contract = await gateway.ok("subscriptionContractCreate", input=given)
        shop.requests.clear()
        return contract

    return create
