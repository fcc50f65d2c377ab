"""Appstle's routes, and controls for what happens outside its API."""

from typing import Any

from starlette.routing import Route

from planbridge.sandbox.appstle import terms
from planbridge.sandbox.appstle.groups import GroupRoutes
from planbridge.sandbox.appstle.reads import ReadRoutes
from planbridge.sandbox.appstle.shop import API, gid
from planbridge.sandbox.appstle.updates import UpdateRoutes
from planbridge.sandbox.wire import dumps, stamp


class AppstleSimulator(UpdateRoutes, ReadRoutes, GroupRoutes):
    kind = "appstle"

    def routes(self) -> list[Route]:
        create = API + "/subscription-contract-details/create-subscription-contract"
        return [
            self.route("POST", create, self._create),
            *self._read_routes(),
            *self._update_routes(),
            *self._order_routes(),
            *self._group_routes(),
        ]

    def settings(self, base_url: str) -> dict[str, Any]:
        return {"kind": self.kind, "base_url": base_url, "api_key": self.API_KEY}

    def bill(self, contract_id: int) -> None:
        """An active contract's next order is paid. The last of `maxCycles` expires it."""
        contract, order_id = self.contracts[contract_id], next(self._ids)
        order = {"orderId": order_id, "orderName": f"#{order_id}"}
        paid = self._close_order(
            contract,
            status="SUCCESS",
            attemptCount=1,
            attemptTime=stamp(self.clock()),
            graphOrderId=gid("Order", order_id),
            **order,
        )
        row = contract["row"]
        row["totalSuccessfulOrders"] += 1
        row["lifetimeValue"] += paid["orderAmount"]
        row["lastSuccessfulOrder"] = dumps(order | {"orderAmount": paid["orderAmount"]})
        row.update(order)
        cycles = row["totalSuccessfulOrders"]
        for line in contract["lines"]:
            policy = line["pricingPolicy"]
            if policy and any(tier["afterCycle"] == cycles for tier in policy["cycleDiscounts"]):
                terms.set_price(line, terms.policy_price(policy, cycles))
        self._commit(contract, {"lastPaymentStatus": "SUCCEEDED"})
        if cycles == contract["billingPolicy"]["maxCycles"]:
            self.expire(contract_id)

    def fail_charge(self, contract_id: int) -> None:
        """An active contract's next order is declined. The contract stays active (assumed)."""
        contract = self.contracts[contract_id]
        self._close_order(
            contract,
            status="FAILURE",
            attemptCount=1,
            attemptTime=stamp(self.clock()),
            retryingNeeded=True,
        )
        contract["lastPaymentStatus"] = "FAILED"

    def expire(self, contract_id: int) -> None:
        self._commit(self.contracts[contract_id], {"status": "EXPIRED"})
