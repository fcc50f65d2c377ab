"""Reads contracts: the subscription, and then its renewal rows and its log where they matter."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial

from msgspec.structs import replace

from planbridge.backends.base import Batch, Window
from planbridge.backends.http.client import Query, route
from planbridge.backends.http.replies import Reply
from planbridge.backends.lenient import Details
from planbridge.backends.reorder import contract_mapping, records
from planbridge.backends.reorder.api import LOGS, RENEWALS, SUBSCRIPTIONS, MedusaApi, next_offset
from planbridge.backends.reorder.renewals import Renewals, may_have_history
from planbridge.backends.wire import page_number, read_one, read_rows, timestamp
from planbridge.domain.contracts import Contract, ContractStatus
from planbridge.domain.errors import Failure
from planbridge.domain.listing import ContractFilter

_LARGEST_PAGE = 1000
_CHANGE_SCHEDULED = "subscription.plan_change_scheduled"
_CHANGE_APPROVED = "renewal.approval_approved"
_CHANGE_REJECTED = "renewal.approval_rejected"
_MOVED_BY_RENEWALS = ("next_billing_at", "lines", "billing_interval")
_CANCELLED = ("subscription.canceled", "cancellation.finalized")


def _record_in(reply: Reply) -> bytes:
    return bytes(reply.json(records.SubscriptionReply).subscription)


class ContractReads:
    def __init__(self, backend: str, api: MedusaApi, clock: Callable[[], datetime]) -> None:
        self._backend = backend
        self._api = api
        self._clock = clock

    async def get(self, contract_id: str) -> Contract:
        return await self._with_details(await self._record(contract_id))

    async def subscription(self, contract_id: str) -> records.Subscription:
        """The vendor's record alone, in one call."""
        return read_one(await self._record(contract_id), contract_mapping.to_subscription)

    async def from_reply(self, reply: Reply) -> Contract:
        return await self._with_details(_record_in(reply))

    async def _record(self, contract_id: str) -> bytes:
        return _record_in(await self._api.get(route(SUBSCRIPTIONS + "/{}", contract_id)))

    async def _with_details(self, raw: bytes) -> Contract:
        """If a further read fails, what it would show is null. It must not block a cancel."""
        subscription = read_one(raw, contract_mapping.to_subscription)
        details, rows = Details(), None
        if may_have_history(subscription):
            rows = await details.read(self.renewal_rows(subscription.id), _MOVED_BY_RENEWALS)
        renewals = Renewals(subscription, rows)
        if renewals.are_ahead:  # A renewal may have come between the two calls.
            again = await details.read(self._record(subscription.id), _MOVED_BY_RENEWALS)
            raw, rows = (again, rows) if again else (raw, None)
            renewals = Renewals(read_one(raw, contract_mapping.to_subscription), rows)
        convert = partial(contract_mapping.to_contract, self._backend, self._clock(), renewals)
        contract = read_one(raw, convert)
        if contract.status is ContractStatus.CANCELLED:
            cancel = self._latest_entry(subscription.id, *_CANCELLED)
            entry = await details.read(cancel, ["cancellation_reason"])
            contract = replace(contract, cancellation_reason=entry.reason if entry else None)
        return replace(contract, missing=contract.missing | details.missing)

    async def renewals(self, contract: Contract) -> Renewals:
        """With the rows as they are now. Raises if they cannot be read."""
        subscription = read_one(contract.raw, contract_mapping.to_subscription)
        return Renewals(subscription, await self.renewal_rows(subscription.id))

    async def renewal_rows(self, contract_id: str) -> list[records.Renewal]:
        """Oldest first."""
        query: Query = {
            "subscription_id": contract_id,
            "order": "scheduled_for",
            "direction": "asc",
            "limit": _LARGEST_PAGE,
        }
        rows: list[records.Renewal] = []
        while True:
            reply = await self._api.get(RENEWALS, {**query, "offset": len(rows) or None})
            page = reply.json(records.RenewalPage)
            more = next_offset(len(rows), len(page.renewals), page.count, _LARGEST_PAGE)
            rows += page.renewals
            if not more:
                return rows

    async def change_was_approved(self, contract_id: str) -> bool:
        """Whether the latest plan change was approved, even on a row that is now deleted."""
        events = _CHANGE_SCHEDULED, _CHANGE_APPROVED, _CHANGE_REJECTED
        entry = await self._latest_entry(contract_id, *events)
        return entry is not None and entry.event_type == _CHANGE_APPROVED

    async def page(self, filter: ContractFilter, window: Window) -> Batch[Contract]:
        offset = page_number(window.token, 0)
        statuses = contract_mapping.status_words(filter)
        if statuses == []:
            return Batch((), total=0)
        query: Query = {
            "limit": window.size,
            "offset": offset,
            "order": "created_at",
            "direction": "asc",
            "status": statuses,
            "customer_id": filter.customer_id,
            "next_renewal_to": timestamp(filter.due_before) if filter.due_before else None,
        }
        page = (await self._api.get(SUBSCRIPTIONS, query)).json(records.SubscriptionPage)
        changed = await self._ever_changed(filter.customer_id) if page.subscriptions else None
        listed = partial(contract_mapping.to_listed_contract, self._backend, self._clock(), changed)
        rows, unreadable = read_rows(page.subscriptions, listed)
        following = next_offset(offset, len(page.subscriptions), page.count, window.size)
        total = page.count if contract_mapping.is_counted_exactly(filter) else None
        return Batch(rows, following, total, unreadable)

    async def _ever_changed(self, customer_id: str | None) -> set[str] | None:
        """The subscriptions that have had a plan change. None if the log cannot name them all."""
        with suppress(Failure):
            page = await self._log(
                {"event_type": _CHANGE_SCHEDULED, "customer_id": customer_id}, _LARGEST_PAGE
            )
            entries = page.subscription_logs
            if not next_offset(0, len(entries), page.count, _LARGEST_PAGE):
                return {entry.subscription_id for entry in entries if entry.subscription_id}
        return None

    async def _latest_entry(self, contract_id: str, *events: str) -> records.LogEntry | None:
        page = await self._log({"subscription_id": contract_id, "event_type": events}, 1)
        return next(iter(page.subscription_logs), None)

    async def _log(self, filters: Query, limit: int) -> records.LogPage:
        """Newest first."""
        reply = await self._api.get(LOGS, {**filters, "limit": limit})
        return reply.json(records.LogPage)
