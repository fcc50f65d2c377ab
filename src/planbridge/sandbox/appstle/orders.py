"""A contract's queue of orders, and the routes that read it and skip in it."""

from datetime import datetime
from typing import Any

from starlette.responses import Response
from starlette.routing import Route

from planbridge.sandbox.appstle.paging import page_reply
from planbridge.sandbox.appstle.shapes import ContractQuery, SkipQuery
from planbridge.sandbox.appstle.shop import API, SHOP, Shop, number, refusal
from planbridge.sandbox.appstle.terms import after, order_amount
from planbridge.sandbox.wire import Call, Record, reply, stamp

_QUEUE_LENGTH = 3  # Assumed.
_UNSET = (
    "billingAttemptId",
    "attemptTime",
    "orderId",
    "graphOrderId",
    "orderName",
    "billingAttemptResponseMessage",
    "orderNote",
)


class OrderRoutes(Shop):
    def _order_routes(self) -> list[Route]:
        base = API + "/subscription-billing-attempts"
        return [
            self.route("GET", base + "/top-orders", self._top_orders),
            self.route("GET", base + "/past-orders", self._past_orders),
            self.route("PUT", base + "/skip-upcoming-order", self._skip),
        ]

    def _top_orders(self, call: Call) -> Response:
        return reply(self._orders(self._contract(call.query(ContractQuery).contract_id), True))

    def _past_orders(self, call: Call) -> Response:
        """Assumed: a skipped order is a past one, even before its date."""
        orders = self._orders(self._contract(call.query(ContractQuery).contract_id), False)
        return page_reply(call, orders, {"id": "id", "billing_date": "billingDate"})

    def _skip(self, call: Call) -> Response:
        contract = self._editable(call.query(SkipQuery).subscription_contract_id)
        if not self._orders(contract, True):
            raise refusal("noUpcomingOrder", "the contract has no queued order")
        return reply(self._close_order(contract, status="SKIPPED"))

    def _editable(self, contract_id: int, *, ended_too: bool = False) -> Record:
        contract = self._contract(contract_id)
        if self.concurrent_edits > 0:
            self.concurrent_edits -= 1
            # Clients tell this case by the words "subscription contract has changed".
            raise refusal("10001", "the subscription contract has changed; send this again")
        if contract["status"] in ("CANCELLED", "EXPIRED") and not ended_too:
            raise refusal("contractEnded", "an ended contract cannot be edited")  # Assumed.
        return contract

    def _orders(self, contract: Record, queued: bool) -> list[Record]:
        attempts = self.attempts.get(number(contract["id"]), [])
        return [attempt for attempt in attempts if (attempt["status"] == "QUEUED") == queued]

    def _queued_dates(self, contract: Record) -> list[datetime]:
        return [datetime.fromisoformat(a["billingDate"]) for a in self._orders(contract, True)]

    def _close_order(self, contract: Record, **outcome: Any) -> Record:
        """Takes the earliest queued order off the queue, and moves the contract to the next."""
        order, dates = self._orders(contract, True)[0], self._queued_dates(contract)
        dates = dates[1:] or [after(dates[0], contract["billingPolicy"])]
        self._commit(contract, {}, dates)
        closed = order | outcome
        self.attempts[order["contractId"]].insert(len(self._orders(contract, False)), closed)
        return closed

    def _commit(
        self, contract: Record, changes: Record, dates: list[datetime] | None = None
    ) -> None:
        """Saves `changes` and queues orders with new ids, on `dates` or the present ones."""
        new: Record = contract | changes | {"updatedAt": stamp(self.clock())}
        due = datetime.fromisoformat(new["nextBillingDate"] or new["updatedAt"])
        if dates is None:
            queued = self._queued_dates(contract)
            dates = queued if queued[:1] == [due] else [due]
        more = range(1, _QUEUE_LENGTH - len(dates) + 1)
        dates = dates + [after(dates[-1], new["billingPolicy"], cycles) for cycles in more]
        new["nextBillingDate"] = stamp(dates[0])
        queue = [self._attempt(new, date) for date in dates] if new["status"] == "ACTIVE" else []
        self.attempts[number(contract["id"])] = self._orders(contract, False) + queue
        contract.update(new)

    def _attempt(self, contract: Record, date: datetime) -> Record:
        return dict.fromkeys(_UNSET) | {
            "id": next(self._ids),
            "contractId": number(contract["id"]),
            "shop": SHOP,
            "status": "QUEUED",
            "billingDate": stamp(date),
            "attemptCount": 0,
            "orderAmount": order_amount(contract),
            "retryingNeeded": False,
            "variantList": [
                {"variantId": number(line["variantId"]), "quantity": line["quantity"]}
                for line in contract["lines"]
            ],
        }
