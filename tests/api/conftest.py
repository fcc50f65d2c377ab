import asyncio
from contextlib import AsyncExitStack

import pytest

from planbridge.sandbox.appstle import AppstleSimulator
from planbridge.sandbox.confio import ConfioSimulator
from planbridge.sandbox.fluid import FluidSimulator
from planbridge.sandbox.reorder import ReorderSimulator
from planbridge.sandbox.supercycle import SupercycleSimulator
from planbridge.testing.gateway import running_gateway
from tests.inputs import MONTHLY, cart_input, contract_input, plan_input, usd

VENDORS = (SupercycleSimulator, ConfioSimulator, ReorderSimulator, AppstleSimulator, FluidSimulator)


class StockedShop:
    """Six backends with plans and contracts, on a loop that outlasts a property's examples."""

    def __init__(self, runner, stack, clock):
        self.run = runner.run
        self._stack = stack
        self._clock = clock
        self._simulators = {kind.kind: kind(clock) for kind in VENDORS}
        self._simulators["supercycle"].requests_per_minute = 0
        self.ids = []

    def start(self, database, **server):
        config = {"server": server, "limits": {"anonymous_requests_per_minute": 0}}
        backends = {"local": {"kind": "local"}, **self._simulators}
        gateway = running_gateway(database, backends, clock=self._clock, config=config)
        return self.run(self._stack.enter_async_context(gateway))

    async def stock(self, gateway):
        priced = plan_input(price=usd("19.99"))
        discounted = {"discounts": [{"type": "PERCENTAGE", "value": "12.5"}]}
        plans = {
            "supercycle": priced,
            "confio": priced,
            "reorder": plan_input(product="prod_1001", **discounted),
            "appstle": plan_input(**discounted),
            "fluid": plan_input(trial=MONTHLY),
            "local": plan_input(price=usd("5"), minCycles=2, **discounted),
        }
        for backend, terms in plans.items():
            plan = await gateway.ok("subscriptionPlanCreate", backend=backend, input=terms)
            option = plan["options"][0]["id"]
            self.ids += [plan["id"], option]
        for backend, terms in (("appstle", {}), ("local", {"optionId": option})):
            made = await gateway.ok(
                "subscriptionContractCreate", backend=backend, input=contract_input(**terms)
            )
            self.ids.append(made["id"])
        self.ids.append((await gateway.ok("cartCreate", input=cart_input(option)))["id"])


@pytest.fixture
def shop(clock):
    with asyncio.Runner() as runner:
        stack = AsyncExitStack()
        yield StockedShop(runner, stack, clock)
        runner.run(stack.aclose())
