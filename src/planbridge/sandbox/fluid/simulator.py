"""Fluid's routes, and controls for what happens outside its API."""

from typing import Any

from starlette.routing import Route

from planbridge.sandbox.fluid.plans import PlanRoutes
from planbridge.sandbox.fluid.subscriptions import SubscriptionRoutes
from planbridge.sandbox.wire import stamp


class FluidSimulator(PlanRoutes, SubscriptionRoutes):
    kind = "fluid"

    def routes(self) -> list[Route]:
        return [*self._plan_routes(), *self._subscription_routes()]

    def settings(self, base_url: str) -> dict[str, Any]:
        return {"kind": self.kind, "base_url": base_url, "token": self.TOKEN}

    def bill(self, token: str) -> None:
        """The next charge succeeds. Assumed: reaching the plan's cap cancels the subscription."""
        record = self.subscriptions[token]
        cycles = record["successful_billing_cycles"] + 1
        ended = cycles == self._plan_of(record)["max_billing_cycles"]
        self._change(
            record,
            status="cancelled" if ended else "active",
            successful_billing_cycles=cycles,
            billing_cycle_limit_reached=ended,
            last_bill_date=stamp(self.clock()),
            next_bill_date=self._later(record, 1),
            failure_reason=None,
            decline_category=None,
        )

    def fail_charge(self, token: str) -> None:
        """The next charge is declined, which leaves the subscription past due."""
        record = self.subscriptions[token]
        self._change(
            record,
            status="past_due",
            attempts=record["attempts"] + 1,
            decline_count=record["decline_count"] + 1,
            last_failed_at=stamp(self.clock()),
            failure_reason="The bank declined the card",
            decline_category="bank_decline",
        )
