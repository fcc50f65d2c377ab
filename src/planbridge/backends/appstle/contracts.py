"""Reads contracts. A whole one is Shopify's record, Appstle's own row and the option's group."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import tzinfo
from functools import partial

from msgspec import Raw
from msgspec.structs import replace

from planbridge.backends.appstle import contract_mapping as mapping
from planbridge.backends.appstle.groups import Groups
from planbridge.backends.appstle.terms import TAG_KEY, checked_id
from planbridge.backends.base import Batch, Window, each_or_failure
from planbridge.backends.http.client import Query, VendorClient, route
from planbridge.backends.limits import is_integer_id
from planbridge.backends.wire import page_number, read_one, read_rows, timestamp
from planbridge.domain.contracts import Contract, ContractStatus
from planbridge.domain.errors import Failure, NotFound, VendorBadResponse
from planbridge.domain.listing import ContractFilter

ROWS = "/subscription-contract-details"
_BY_ID = "subscription_contract_id,asc"
_FILTERED_STATUSES = (ContractStatus.ACTIVE, ContractStatus.PAUSED, ContractStatus.CANCELLED)
_UNTAGGED_ROWS_SEARCHED = 10


class Contracts:
    def __init__(self, backend: str, zone: tzinfo, http: VendorClient, groups: Groups) -> None:
        self._http = http
        self._groups = groups
        self._read_contract = partial(mapping.contract, backend, zone)
        self._read_row = partial(mapping.row, backend, zone)

    def read(self, body: bytes) -> Contract:
        return read_one(body, self._read_contract)

    async def get(self, contract_id: str) -> Contract:
        record = await self.record(checked_id("SubscriptionContract", contract_id))
        return await self._with_option(mapping.with_row(record, await self._row(record)))

    async def record(self, contract_id: str) -> Contract:
        """Shopify's record alone."""
        path = route("/subscription-contracts/contract-external/{}", contract_id)
        record = self.read((await self._http.get(path)).body)
        if record.external_id != contract_id:
            raise VendorBadResponse("The vendor answered with another contract.")
        return record

    async def after_write(self, record: Contract) -> Contract:
        """As whole as can be had: a write that is known to stand is not failed for the rest."""
        with suppress(Failure):
            record = mapping.with_row(record, await self._row(record))
        with suppress(Failure):
            record = record if record.option_id else await self._with_option(record)
        return record

    async def page(self, filter: ContractFilter, window: Window) -> Batch[Contract]:
        if filter.customer_id is not None:
            batch = await self._of_customer(filter.customer_id)
        else:
            batch = await self._numbered_page(_narrowing(filter), window)
        if filter.plan_id is None:
            return batch
        # The gateway tests the plan, so each row that could match must name its option.
        rest = replace(filter, plan_id=None)

        async def named(row: Contract) -> Contract:
            return await self._row_with_option(row) if rest.matches(row) else row

        rows = []
        for row in await each_or_failure(batch.rows, named):
            if isinstance(row, Failure):
                raise row
            rows.append(row)
        return Batch(rows, batch.next_token, batch.total, batch.unreadable)

    async def tagged(self, customer_id: str, tag: str) -> Contract | None:
        """Rows that show the tag are tried first. A row may not show attributes at all, so the
        newest that show no tag are tried too."""
        rows = (await self._of_customer(customer_id)).rows[::-1]
        shown = [row for row in rows if tag.encode() in row.raw]
        silent = [row for row in rows if TAG_KEY.encode() not in row.raw]
        for row in shown + silent[:_UNTAGGED_ROWS_SEARCHED]:
            with suppress(NotFound):
                record = await self.record(row.external_id)
                if mapping.tag(record) == tag:
                    return await self._with_option(mapping.with_row(record, row))
        return None

    async def _row(self, record: Contract) -> Contract | None:
        # The filter matches any part of an id. Of the ids that contain this one, it is the least.
        batch = await self._numbered_page({"subscriptionContractId": record.external_id}, Window(1))
        return next((row for row in batch.rows if row.external_id == record.external_id), None)

    async def _with_option(self, record: Contract) -> Contract:
        key = read_one(record.raw, mapping.selling_plan)
        return replace(record, option_id=await self._groups.option_ref(key))

    async def _row_with_option(self, row: Contract) -> Contract:
        try:
            key = read_one(row.raw, mapping.selling_plan_of_row)
        except VendorBadResponse:
            return await self._with_option(
                mapping.with_row(await self.record(row.external_id), row)
            )
        ref = await self._groups.option_ref(key)
        return replace(row, option_id=ref, missing=row.missing - {"option_id"})

    async def _numbered_page(self, query: Query, window: Window) -> Batch[Contract]:
        page = page_number(window.token, 0)
        reply = await self._http.get(
            ROWS, {**query, "page": page, "size": window.size, "sort": _BY_ID}
        )
        raw = reply.json(list[Raw])
        rows, unreadable = read_rows(raw, self._read_row)
        count = reply.headers.get("x-total-count", "")
        total = int(count) if count == "0" or is_integer_id(count) else None
        more = len(raw) >= window.size if total is None else (page + 1) * window.size < total
        return Batch(rows, str(page + 1) if more and raw else None, total, unreadable)

    async def _of_customer(self, customer_id: str) -> Batch[Contract]:
        """All at once. The main list's own customer filter is in doubt."""
        raw: Sequence[Raw] = ()
        if is_integer_id(customer_id):
            path = route("/subscription-customers-detail/valid/{}", customer_id)
            raw = (await self._http.get(path)).json(list[Raw])
        rows, unreadable = read_rows(raw, self._read_row)
        own = [row for row in rows if row.customer and row.customer.id == customer_id]
        own.sort(key=lambda row: int(row.external_id))
        return Batch(own, None, len(own), unreadable)


def _narrowing(filter: ContractFilter) -> Query:
    """Never narrower than the filter, which the gateway applies to the rows."""
    if filter.due_before:
        return {
            "status": ContractStatus.ACTIVE,
            "fromNextDate": "1970-01-01T00:00:00Z",
            "toNextDate": timestamp(filter.due_before),
        }
    statuses = [status for status in mapping.STATUSES.values() if status in (filter.status or ())]
    if len(statuses) == 1 and statuses[0] in _FILTERED_STATUSES:
        return {"status": statuses[0]}
    return {}
