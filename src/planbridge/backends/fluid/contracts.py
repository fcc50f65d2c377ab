"""The calls about Fluid's subscriptions."""

import dataclasses
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial

from msgspec.structs import replace

from planbridge.backends.base import Batch, Window
from planbridge.backends.call_context import current_call
from planbridge.backends.fluid import contract_mapping, contract_requests, records
from planbridge.backends.fluid.api import LARGEST_PAGE, FluidApi, as_batch, could_exist, page_query
from planbridge.backends.fluid.contract_mapping import record_of
from planbridge.backends.http.client import Query, route
from planbridge.backends.http.replies import Reply
from planbridge.backends.wire import Json, read_one, read_rows, timestamp
from planbridge.domain.contracts import (
    Contract,
    ContractChanges,
    ContractDraft,
    ContractStatus,
    LineChanges,
)
from planbridge.domain.errors import (
    Conflict,
    Failure,
    Invalid,
    Notice,
    Outcome,
    OutcomeUnknown,
    Unsupported,
    VendorBadResponse,
)
from planbridge.domain.listing import ContractFilter
from planbridge.domain.operations import skip_refusal
from planbridge.domain.plans import Option

_SUBSCRIPTIONS = "/subscriptions"
_PAGES_SEARCHED = 50


class FluidContracts(FluidApi):
    async def get_contract(self, contract_id: str) -> Contract:
        reply = await self.http.get(route(_SUBSCRIPTIONS + "/{}", contract_id))
        return await self._contract(reply)

    async def list_contracts(self, filter: ContractFilter, window: Window) -> Batch[Contract]:
        batch = await self._contracts(filter, window, "asc")
        return dataclasses.replace(batch, rows=await self._completed(batch.rows))

    async def create_contract(
        self, draft: ContractDraft, option: Option | None, tag: str | None
    ) -> Outcome[Contract]:
        if option is None:
            raise Invalid("optionId is required.", "input", "optionId")
        fields = contract_requests.new_subscription(draft, option, tag, self.clock(), self.zone)
        reply = await self.http.send("POST", _SUBSCRIPTIONS, json={"subscription": fields})
        created = await self._written(reply)
        timed = await self._try_exact_time(created, draft.next_billing_at, "input", "nextBillingAt")
        return Outcome(_with_attributes(timed.value, draft), timed.warnings)

    async def find_contract(self, draft: ContractDraft, tag: str) -> Contract | None:
        plan_id = draft.option_id.plan_id if draft.option_id else None
        wanted = ContractFilter(customer_id=draft.customer.id, plan_id=plan_id)
        token = None
        for _ in range(_PAGES_SEARCHED):
            batch = await self._contracts(wanted, Window(LARGEST_PAGE, token), "desc")
            for row in batch.rows:
                if contract_mapping.has_tag(row, tag):
                    return _with_attributes(await self.get_contract(row.external_id), draft)
            if not (token := batch.next_token):
                break
        return None

    async def update_contract(
        self, contract: Contract, changes: ContractChanges
    ) -> Outcome[Contract]:
        fields, at = contract_requests.changed_fields(contract, changes), ("input", "nextBillingAt")
        date = changes.next_billing_at or None
        if date is None or date == contract.next_billing_at:
            return await self._update(contract, fields)
        if contract.resumes_at:
            message = "The next charge ends the pause. Move it with subscriptionContractPause."
            raise Conflict(message, *at)
        zone = contract_requests.known_zone(contract, self.zone, *at)
        day = contract_requests.day(date, zone)
        if day < contract_requests.day(self.clock(), zone):
            raise Invalid("nextBillingAt cannot be on a day that is past.", *at)
        if not fields:
            return await self._schedule(contract, date)
        updated = await self._put_subscription(contract, fields | {"next_bill_date": day})
        return await self._try_exact_time(updated.value, date, *at)

    async def change_lines(
        self, contract: Contract, changes: LineChanges, tag: str | None
    ) -> Outcome[Contract]:
        [change] = changes.update
        return await self._update(contract, contract_requests.changed_line(contract, change))

    async def cancel_contract(
        self, contract: Contract, reason: str | None, *, override_minimum: bool
    ) -> Outcome[Contract]:
        return await self._act(contract, "cancel")

    async def skip_contract(self, contract: Contract, tag: str | None) -> Outcome[Contract]:
        # The plan's skip rules may not bind a company token at Fluid, so they are checked here.
        if refusal := skip_refusal(contract):
            raise Conflict(refusal, "id")
        return await self._act(contract, "skip_next_billing")

    async def unskip_contract(self, contract: Contract, tag: str | None) -> Outcome[Contract]:
        skipped = contract_mapping.skipped_dates(record_of(contract), contract.zone(self.zone))
        if skipped is not None and not any(date > self.clock() for date in skipped):
            raise Conflict("The contract has no skipped date that is still ahead.", "id")
        return await self._act(contract, "undo_skip")

    async def charge_now(self, contract: Contract, tag: str | None) -> Outcome[Contract]:
        if contract.status is not ContractStatus.PAST_DUE:
            message = (
                "Fluid charges at once only to retry a PAST_DUE contract. "
                "Change nextBillingAt instead, which moves the later dates too."
            )
            raise Unsupported(message, "id")
        reply = await self.http.send("POST", _action_path(contract, "retry"))
        if not reply.json(records.RetryReply).queued:
            current_call().disregard_last_write()
            message = "Fluid made no retry: the charge is paid by now, or its date has not come."
            raise Conflict(message, "id")
        outcome = Outcome(await self.get_contract(contract.external_id))
        disabled = Notice("The subscription is disabled in Fluid, which may pass over the retry.")
        return outcome.warned([disabled] if contract.not_billed else [])

    async def _update(self, contract: Contract, fields: Json) -> Outcome[Contract]:
        """An update that is to leave the next charge where it is."""
        if not fields:
            return Outcome(contract)
        if kept := contract_requests.day_to_keep(contract, self.clock(), self.zone):
            fields = fields | {"next_bill_date": kept}
        outcome = await self._put_subscription(contract, fields)
        return outcome.warned(_unasked_move(contract, outcome.value))

    async def _put_subscription(self, contract: Contract, fields: Json) -> Outcome[Contract]:
        body = {"subscription": contract_requests.with_references(contract, fields)}
        path = route(_SUBSCRIPTIONS + "/{}", contract.external_id)
        return await self._after_change(contract, await self.http.send("PUT", path, json=body))

    async def _schedule(self, contract: Contract, date: datetime) -> Outcome[Contract]:
        """Sets the next charge to the second. The other routes take only a day."""
        local = date.astimezone(contract.zone(self.zone)).replace(microsecond=0)
        outcome = await self._act(contract, "schedule", json=contract_requests.schedule(local))
        # Until September 2026 Fluid read this time as UTC. The reply shows how it was read.
        if local.utcoffset() and outcome.value.next_billing_at == local.replace(tzinfo=UTC):
            in_utc = contract_requests.schedule(local.astimezone(UTC))
            return await self._act(contract, "schedule", json=in_utc)
        return outcome

    async def _try_exact_time(
        self, written: Contract, date: datetime | None, *field: str
    ) -> Outcome[Contract]:
        """After a write that set the day. That write stands even if the time cannot be set."""
        if date is None or written.next_billing_at in (None, date.replace(microsecond=0)):
            return Outcome(written)
        try:
            return await self._schedule(written, date)
        except Failure as failure:
            message = f"The day is set, but Fluid did not confirm the time of day. {failure}"
            return Outcome(written).warned([Notice(message, field)])

    async def _completed(self, contracts: Sequence[Contract]) -> Sequence[Contract]:
        """Adds what the gateway knows of these contracts and Fluid does not show."""
        return contracts

    async def _contract(self, reply: Reply, *, row: bool = False) -> Contract:
        record = reply.json(records.SubscriptionReply).subscription
        convert = partial(contract_mapping.contract, self.name, self.zone, row=row)
        [contract] = await self._completed([read_one(record, convert)])
        return contract

    async def _contracts(
        self, wanted: ContractFilter, window: Window, direction: str
    ) -> Batch[Contract]:
        query = contract_requests.list_query(wanted)
        if query is None or not could_exist(wanted.customer_id, wanted.plan_id):
            return Batch((), total=0)
        query |= {**page_query(window), "sort_by": "id", "sort_direction": direction}
        page = (await self.http.get(_SUBSCRIPTIONS, query)).json(records.SubscriptionPage)
        convert = partial(contract_mapping.contract, self.name, self.zone, row=True)
        exact = contract_requests.is_exact(wanted)
        return as_batch(*read_rows(page.subscriptions, convert), page.meta, window, exact=exact)

    async def _act(
        self, contract: Contract, action: str, query: Query | None = None, json: Json | None = None
    ) -> Outcome[Contract]:
        reply = await self.http.send("POST", _action_path(contract, action), query, json=json)
        return await self._after_change(contract, reply)

    async def _after_change(self, contract: Contract, reply: Reply) -> Outcome[Contract]:
        """Fluid does not say what these replies hold, so a read may have to show the change."""
        with suppress(VendorBadResponse):
            return Outcome(await self._written(reply))
        now = await self.get_contract(contract.external_id)
        same_address = now.delivery_address_id == contract.delivery_address_id
        if same_address and now.revision == contract.revision:
            raise OutcomeUnknown(
                "Fluid's reply could not be read, and the contract shows no change."
            )
        return Outcome(now)

    async def _written(self, reply: Reply) -> Contract:
        """A write's result. If it is as short as a list row, the rest is fetched if it can be."""
        written = await self._contract(reply, row=True)
        if "delivery_address" in written.missing:
            with suppress(Failure):
                return await self.get_contract(written.external_id)
        return written


def _action_path(contract: Contract, action: str) -> str:
    return route(_SUBSCRIPTIONS + "/{}/{}", contract.external_id, action)


def _with_attributes(created: Contract, draft: ContractDraft) -> Contract:
    """Fluid takes attributes and does not show them, so a create's answer has them as sent.
    They are marked as missing, or the next read would look like their removal."""
    if created.attributes or not draft.attributes:
        return created
    return replace(created, attributes=draft.attributes, missing=created.missing | {"attributes"})


def _unasked_move(before: Contract, after: Contract) -> list[Notice]:
    """Fluid may work out a new date in any update that could not restate the old one."""
    old, new = before.next_billing_at, after.next_billing_at
    if old is None or new is None or old == new:
        return []
    return [Notice(f"Fluid moved the next charge from {timestamp(old)} to {timestamp(new)}.")]
