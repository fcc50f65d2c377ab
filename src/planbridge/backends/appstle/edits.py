"""Changes to one contract. Appstle has a route for each field, and refuses an unchanged value."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from msgspec import UNSET

from planbridge.backends.appstle import contract_mapping as mapping
from planbridge.backends.appstle.capabilities import UPDATE_INTERVALS, WITHIN_BILLING
from planbridge.backends.appstle.contract_bodies import billing_date, new_address
from planbridge.backends.appstle.contracts import Contracts
from planbridge.backends.appstle.terms import fits_in
from planbridge.backends.http.client import VendorClient, route
from planbridge.backends.steps import Steps
from planbridge.domain.contracts import Address, Contract, ContractChanges
from planbridge.domain.errors import (
    Failure,
    FieldPath,
    Invalid,
    Notice,
    Outcome,
    OutcomeUnknown,
    Unsupported,
    VendorBadResponse,
    VendorRejected,
)
from planbridge.domain.intervals import Interval, same_length

_GRACE = timedelta(minutes=10)
_DATE = ("input", "nextBillingAt")
_BILLING = ("input", "billingInterval")
_DELIVERY = ("input", "deliveryInterval")
_ADDRESS = ("input", "deliveryAddress")


class Edit:
    def __init__(
        self, http: VendorClient, contracts: Contracts, before: Contract, now: datetime
    ) -> None:
        self._http = http
        self._contracts = contracts
        self._before = before
        self._now = now
        self._steps = Steps()
        self._latest: Contract | None = before
        """None after a write whose reply did not hold the contract."""

    async def update(self, changes: ContractChanges) -> Outcome[Contract]:
        before, steps = self._before, self._steps
        billing, delivery = self._new_intervals(changes)
        date, address = changes.next_billing_at or None, self._new_address(changes)
        if date and not _same_second(date, before.next_billing_at):
            self._require_future(date, _DATE)

        if address:
            body = new_address(address, mapping.method_type(before))
            await steps.run("The address", _ADDRESS, partial(self._put, "shipping-address", body))
        if (method := changes.payment_method_id) and method != before.payment_method_id:
            send = partial(self._put, "existing-payment-method", paymentMethodId=method)
            await steps.run("The payment method", ("input", "paymentMethodId"), send)
        quantities = {line.id: line.quantity for line in before.lines}
        for index, change in enumerate(changes.line_quantities or ()):
            if change.quantity != quantities[change.line_id]:
                send = partial(
                    self._put, "line-item-quantity", lineId=change.line_id, quantity=change.quantity
                )
                await steps.run("The quantity", ("input", "lineQuantities", index), send)
        rescheduled = await self._change_intervals(billing, delivery)
        # Last, since a new interval can move the date, which is then put back.
        if date and not _same_second(date, before.next_billing_at):
            await steps.run("The billing date", _DATE, partial(self._set_date, date))
        elif (billing or delivery) and (kept := before.next_billing_at) and kept > self._now:
            field = _DATE if date else _BILLING if billing else _DELIVERY
            keep = partial(self._set_date, kept)
            # Also after a failure: an interval that may have landed may have moved the date.
            if rescheduled or self._latest is None:
                await steps.run("Keeping the billing date", field, keep, always=True)

        outcome = await steps.finish(self._result)
        return outcome.warned(_side_effects(before, outcome.value, changes))

    async def pause(self) -> Outcome[Contract]:
        await self._put("status", status="PAUSED")
        return Outcome(await self._result())

    async def resume(self, date: datetime | None) -> Outcome[Contract]:
        activate = partial(self._put, "status", status="ACTIVE")
        if date is None:
            await activate()
            return Outcome(await self._result())
        self._require_future(date, ("nextBillingAt",))
        await self._steps.run("Resuming", ("id",), activate)
        # Second, since resuming computes a date of its own.
        await self._steps.run("The billing date", ("nextBillingAt",), partial(self._set_date, date))
        return await self._steps.finish(self._result)

    async def skip(self) -> Outcome[Contract]:
        self._latest = None
        query = {"subscriptionContractId": self._before.external_id}
        await self._http.send("PUT", "/subscription-billing-attempts/skip-upcoming-order", query)
        return Outcome(await self._result())

    async def cancel(self, reason: str | None, *, override_minimum: bool) -> Outcome[Contract]:
        owed, paid = self._before.min_cycles, self._before.completed_cycles
        try:
            await self._delete(reason)
        except VendorRejected as refusal:
            if not (override_minimum and owed and (paid or 0) < owed):
                raise
            return await self._cancel_early(reason, owed, refusal)
        return Outcome(await self._result())

    async def _cancel_early(
        self, reason: str | None, minimum: int, refusal: Failure
    ) -> Outcome[Contract]:
        """Appstle has no way past a minimum but to remove it."""
        try:
            await self._put("min-cycles")
        except VendorRejected:
            raise refusal from None
        except OutcomeUnknown as failure:
            message = f"It was not cancelled, and its minimum of {minimum} cycles may be gone."
            raise OutcomeUnknown(f"{message} {failure}") from None
        try:
            await self._delete(reason)
        except Failure as failure:
            if failure.may_have_happened:
                message = f"The contract's minimum of {minimum} cycles was removed. {failure}"
                raise OutcomeUnknown(message) from None
            notices: tuple[Notice, ...] = ()
            try:
                await self._put("min-cycles", minCycles=minimum)
            except Failure:
                notices = (Notice(f"The minimum of {minimum} cycles could not be put back."),)
            return Outcome(await self._result(), notices, failure.problems)
        notice = Notice(
            f"The minimum of {minimum} cycles was removed, so that Appstle would cancel."
        )
        return Outcome(await self._result(), (notice,))

    def _new_intervals(self, changes: ContractChanges) -> tuple[Interval | None, Interval | None]:
        """The billing and delivery intervals to send, each None if it stays or follows."""
        old_billing, old_delivery = self._before.billing_interval, self._before.delivery_interval
        if changes.billing_interval is UNSET and changes.delivery_interval is UNSET:
            return None, None
        billing = changes.billing_interval or old_billing
        delivery = changes.delivery_interval or billing
        if changes.delivery_interval is UNSET and not same_length(old_billing, old_delivery):
            delivery = old_delivery
        field = _BILLING if changes.delivery_interval is UNSET else _DELIVERY
        if billing and delivery and not fits_in(delivery, billing):
            raise Unsupported(f"The delivery interval must be {WITHIN_BILLING.note}.", *field)
        if same_length(billing, old_billing):
            billing = None
        # Appstle moves delivery along with billing where the two were equal.
        follows = billing and old_billing == old_delivery
        if same_length(delivery, billing if follows else old_delivery):
            delivery = None
        if delivery and list(UPDATE_INTERVALS.find(delivery, None)):
            raise Unsupported(f"The delivery interval must be {UPDATE_INTERVALS.note}.", *field)
        return billing, delivery

    async def _change_intervals(self, billing: Interval | None, delivery: Interval | None) -> bool:
        """In the order that keeps delivery within billing. True if either was applied."""
        calls = []
        if billing:
            calls.append(("The billing interval", _BILLING, partial(self._set_billing, billing)))
        if delivery:
            calls.append(
                ("The delivery interval", _DELIVERY, partial(self._set_delivery, delivery))
            )
        old = self._before.delivery_interval
        if billing and old and old != self._before.billing_interval and not fits_in(old, billing):
            calls.reverse()
        return any([await self._steps.run(what, field, send) for what, field, send in calls])

    def _new_address(self, changes: ContractChanges) -> Address | None:
        address, old = changes.delivery_address, self._before.delivery_address
        if not address or (old and _filled(address) == _filled(old)):
            return None
        if mapping.method_type(self._before) == "PICK_UP":
            raise Unsupported("The contract is picked up, so it has no address.", *_ADDRESS)
        return address

    def _require_future(self, date: datetime, field: FieldPath) -> None:
        if date < self._now - _GRACE:
            raise Invalid("nextBillingAt must not be in the past on this backend.", *field)

    async def _set_billing(self, interval: Interval) -> bool:
        fitted = UPDATE_INTERVALS.fit(interval)
        await self._put("billing-interval", interval=fitted.unit, intervalCount=fitted.count)
        return True

    async def _set_delivery(self, interval: Interval) -> bool:
        if not same_length(interval, (await self._current()).delivery_interval):
            fitted = UPDATE_INTERVALS.fit(interval)
            await self._put(
                "delivery-interval",
                deliveryInterval=fitted.unit,
                deliveryIntervalCount=fitted.count,
            )
        return True

    async def _set_date(self, date: datetime) -> None:
        if not _same_second(date, (await self._current()).next_billing_at):
            await self._put(
                "billing-date", nextBillingDate=billing_date(date), rescheduleFutureOrder=True
            )

    async def _put(self, what: str, body: Any = None, **query: str | int) -> None:
        contract_id, self._latest = self._before.external_id, None
        path = f"/subscription-contracts-update-{what}"
        reply = await self._http.send("PUT", path, {"contractId": contract_id, **query}, json=body)
        # Shipping is repriced after the reply to a new address.
        if what != "shipping-address":
            with suppress(VendorBadResponse):
                record = self._contracts.read(reply.body)
                self._latest = record if record.external_id == contract_id else None

    async def _delete(self, reason: str | None) -> None:
        self._latest = None
        path = route("/subscription-contracts/{}", self._before.external_id)
        await self._http.send("DELETE", path, {"cancellationFeedback": reason})

    async def _current(self) -> Contract:
        if self._latest is None:
            self._latest = await self._contracts.record(self._before.external_id)
        return self._latest

    async def _result(self) -> Contract:
        if self._latest is self._before:
            return self._before
        record = mapping.with_row(await self._current(), self._before)
        return await self._contracts.after_write(record)


def _same_second(one: datetime, other: datetime | None) -> bool:
    return other is not None and billing_date(one) == billing_date(other)


def _filled(address: Address) -> list[str | None]:
    return [getattr(address, name) or None for name in address.__struct_fields__]


def _side_effects(before: Contract, after: Contract, changes: ContractChanges) -> Iterator[Notice]:
    def prices(contract: Contract) -> set[object]:
        return {(line.id, line.unit_price, line.discounts) for line in contract.lines}

    if prices(before) != prices(after):
        yield Notice("Appstle repriced the contract's lines.")
    if before.delivery_price != after.delivery_price:
        yield Notice("Appstle changed the delivery price.")
    if changes.next_billing_at is UNSET and before.next_billing_at != after.next_billing_at:
        yield Notice("Appstle moved the next billing date.")
