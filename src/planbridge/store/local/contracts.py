"""One backend's contracts."""

from collections.abc import Collection
from typing import Any

import msgspec
from sqlalchemy import Select, bindparam, func, insert, select, union_all, update
from sqlalchemy.ext.asyncio import AsyncConnection

from planbridge.domain.contracts import Contract
from planbridge.domain.listing import ContractFilter
from planbridge.store.local.keyset import Condition, Order, Page, unindexed
from planbridge.store.local.tables import contract_row, contracts

_c = contracts.c
_contract = msgspec.json.Decoder(Contract).decode

_MINE = unindexed(_c.backend) == bindparam("owner")
_GET = select(_c.id, _c.body).where(_c.id.in_(bindparam("contracts")), _MINE)
_LOCK = (
    select(_c.body, _c.billable_cycle)
    .where(_c.id == bindparam("contract"), _MINE)
    .with_for_update(key_share=True)
)
_INSERT = insert(contracts)
_SAVE = update(contracts).where(_c.id == bindparam("contract"))
_CHANGING = ("status", "due_at", "billable_cycle", "body")
_BY_ID, _BY_DATE = Order(_c.id), Order(_c.id, _c.due_at)


class Contracts:
    def __init__(self, backend: str) -> None:
        self._backend = backend

    async def get(self, connection: AsyncConnection, ids: Collection[str]) -> dict[str, Contract]:
        rows = await connection.execute(_GET, {"owner": self._backend, "contracts": list(ids)})
        return {contract_id: _contract(body) for contract_id, body in rows}

    async def lock(
        self, connection: AsyncConnection, contract_id: str
    ) -> tuple[Contract, int] | None:
        """The contract and its billable cycle."""
        given = {"owner": self._backend, "contract": contract_id}
        row = (await connection.execute(_LOCK, given)).first()
        return (_contract(row.body), row.billable_cycle) if row else None

    async def add(self, connection: AsyncConnection, contract: Contract) -> None:
        await connection.execute(_INSERT, contract_row(contract))

    async def save(self, connection: AsyncConnection, contract: Contract, billable: int) -> None:
        """`billable` is what `lock` gave."""
        row = contract_row(contract, billable)
        changed = {name: row[name] for name in _CHANGING}
        await connection.execute(_SAVE, {"contract": contract.external_id, **changed})

    async def any_on_plan(self, connection: AsyncConnection, plan_id: str) -> bool:
        query = _BY_ID.within(select(_c.id), _c.plan_id, plan_id, None)
        return await connection.scalar(query.limit(1)) is not None

    async def page(
        self, connection: AsyncConnection, filter: ContractFilter, size: int, token: str | None
    ) -> Page[Contract]:
        """Oldest first, or longest due first where the filter has a date."""
        order = _BY_ID if filter.due_before is None else _BY_DATE
        walks = [walk.limit(size + 1) for walk in self._walks(filter, order, token)]
        query = walks[0]
        if len(walks) > 1:
            merged = union_all(*(select(walk.subquery()) for walk in walks)).subquery()
            query = select(merged).order_by(merged.c.id).limit(size + 1)
        rows = await connection.execute(query)
        return order.page(rows.all(), size, lambda row: _contract(row.body))

    async def count(self, connection: AsyncConnection, filter: ContractFilter) -> int:
        total = 0
        for walk in self._walks(filter, _BY_ID if filter.due_before is None else _BY_DATE, None):
            query = walk.with_only_columns(func.count(), maintain_column_froms=True)
            total += await connection.scalar(query.order_by(None)) or 0
        return total

    def _walks(self, filter: ContractFilter, order: Order, token: str | None) -> list[Select[Any]]:
        """One index leads, the narrowest that the filter allows; the rest is checked row by row."""
        mine = _c.backend == self._backend
        rest: list[Condition] = []
        if filter.plan_id is not None:
            rest.append(unindexed(_c.plan_id) == filter.plan_id)
        statuses = sorted({status.value for status in filter.status or ()})
        if filter.status is not None:
            rest.append(unindexed(_c.status).in_(statuses))
        rows: Select[Any] = select(*order.columns, _c.body)

        if filter.customer_id is not None and filter.due_before is not None:
            own = order.within(rows.where(mine, *rest), _c.customer_id, filter.customer_id, None)
            # The LIMIT keeps a planner from merging the two queries and leading with the date.
            found = own.with_only_columns(_c.id).limit(2**31 - 1)
            due = (_c.id.in_(found), _c.due_at < filter.due_before)
            return [order.sort(rows.where(*due, *order.after(token)))]
        if filter.customer_id is not None:
            return [
                order.within(rows.where(mine, *rest), _c.customer_id, filter.customer_id, token)
            ]
        if filter.due_before is not None:
            due = (mine, _c.due_at < filter.due_before)
            return [order.sort(rows.where(*due, *rest, *order.after(token)))]
        if filter.plan_id is not None:
            rows = rows.where(unindexed(_c.backend) == self._backend, *rest[1:])
            return [order.within(rows, _c.plan_id, filter.plan_id, token)]
        if statuses:
            return [order.within(rows.where(mine), _c.status, each, token) for each in statuses]
        return [order.sort(rows.where(mine, *rest, *order.after(token)))]
