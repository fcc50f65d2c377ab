"""Lists of plans and of contracts."""

from __future__ import annotations  # or those of nested functions are evaluated on each call

import dataclasses
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Any

from msgspec.structs import replace

from planbridge.backends.base import Backend, Batch, Window, single_result
from planbridge.backends.capabilities import INPUTS, PLAN_SORT, Operation, Support
from planbridge.domain.contracts import Contract
from planbridge.domain.errors import Failure, refuse
from planbridge.domain.listing import ContractFilter, PlanFilter, PlanSort
from planbridge.domain.plans import Plan
from planbridge.domain.validation import check_date, check_id, check_not_blank
from planbridge.domain.value import public_name
from planbridge.service import ids
from planbridge.service.inputs import for_backend, with_plain_ids
from planbridge.service.reads.connections import Connection, check_count
from planbridge.service.reads.copies import copy_pager
from planbridge.service.reads.objects import complete_rows
from planbridge.service.reads.paging import Pager, Read
from planbridge.service.reads.pause_timers import with_timers
from planbridge.service.scope import RequestScope, require_declared


@dataclass(frozen=True, slots=True)
class ConnectionArguments:
    backends: Sequence[str] | None
    first: int
    after: str | None


async def list_plans(
    scope: RequestScope, arguments: ConnectionArguments, asked: PlanFilter, sort: PlanSort | None
) -> Connection[Plan]:
    backends = scope.backends(arguments.backends, Operation.PLANS)
    check_count(arguments.first, scope.limits.page_size, "first", "page_size")
    if asked.search is not None and not asked.search.strip():
        asked = replace(asked, search=None)  # an empty search box
    refuse(check_id(asked.product_id, ("filter", "productId")))
    refuse(check_id(asked.search, ("filter", "search")))
    allowed = scope.caller.plan_filter(asked)
    raw = scope.caller.has_key  # No one else may read it.

    def pager(backend: Backend[Any]) -> Pager[Plan]:
        declared = backend.capabilities
        require_declared(backend, Operation.PLANS)
        refuse(declared.problems(with_plain_ids(asked, backend), ("filter",)))
        if sort:
            refuse(declared.field_problems(PLAN_SORT, sort.field, sort, ("sort", "field")))
        wanted = with_plain_ids(allowed, backend)
        native_sort = sort if declared.rule(PLAN_SORT).support is Support.NATIVE else None

        async def cached(key: Hashable, read: Read[Plan]) -> Batch[Plan]:
            async def fetch(_keys: object) -> list[Batch[Plan]]:
                return [await read()]

            keys = [(wanted, native_sort, raw, key)]
            return single_result(await scope.cached(backend, keys, fetch))

        return Pager(
            partial(_plan_batch, backend, wanted, native_sort, raw),
            wanted.matches,
            _gateway_filters(wanted, backend),
            scope.limits.scanned_rows,
            sort_key=sort.key if sort else None,
            gateway_sorts=native_sort is None,
            descending=bool(sort and sort.descending),
            cached=cached,
        )

    connection = Connection(backends, pager, (allowed, sort))
    await connection.fill(arguments.first, arguments.after)
    if connection.failures:
        scope.freshness.complete = False
    return connection


async def _plan_batch(
    backend: Backend[Any], wanted: PlanFilter, sort: PlanSort | None, raw: bool, window: Window
) -> Batch[Plan]:
    """A plan that omits its links gets those that the filter looks at."""
    batch = await backend.list_plans(
        wanted, sort, Window(window.size, window.token, window.count, raw)
    )
    if wanted.product_id is None or not any(map(attrgetter("omitted_links"), batch.rows)):
        return batch
    rows = [await backend.links.with_products(plan, [wanted.product_id]) for plan in batch.rows]
    return dataclasses.replace(batch, rows=rows)


async def list_contracts(
    scope: RequestScope,
    arguments: ConnectionArguments,
    asked: ContractFilter,
    attributes: Collection[str],
) -> Connection[Contract]:
    """`asked.plan_id` is the schema's id. `attributes` are those that the caller will read."""
    backends = scope.backends(arguments.backends, Operation.CONTRACTS)
    check_count(arguments.first, scope.limits.page_size, "first", "page_size")
    refuse(check_id(asked.customer_id, ("filter", "customerId")))
    refuse(check_date(asked.due_before, ("filter", "dueBefore")))
    refuse(check_date(asked.updated_since, ("filter", "updatedSince")))
    refuse(check_not_blank(asked.customer_email, ("filter", "customerEmail")))
    query = asked
    if asked.plan_id is not None:
        plan = ids.decode(asked.plan_id, ids.Kind.PLAN, "filter", "planId")
        backends = [backend for backend in backends if backend.name == plan.backend]
        asked = replace(asked, plan_id=plan.external_id)
    if asked.status == ():
        backends = []
    filters = {
        backend.name: scope.caller.contract_filter(for_backend(asked, backend), backend)
        for backend in backends
    }

    copies = {
        backend.name: copy
        for backend in backends
        if (copy := await copy_pager(scope, backend, filters[backend.name]))
    }

    def pager(backend: Backend[Any]) -> Pager[Contract]:
        if backend.name in copies:
            return copies[backend.name]
        wanted = filters[backend.name]
        require_declared(backend, Operation.CONTRACTS)
        refuse(backend.capabilities.problems(wanted, ("filter",)))
        # A row without an option id cannot be checked here, so the backend's filter is trusted.
        any_plan = replace(wanted, plan_id=None)
        return Pager(
            lambda window: backend.list_contracts(wanted, window),
            lambda row: (any_plan if "option_id" in row.missing else wanted).matches(row),
            _gateway_filters(wanted, backend),
            scope.limits.scanned_rows,
        )

    # A cursor into the vendor's own list means nothing in the copy.
    connection = Connection(backends, pager, (query, sorted(copies)) if copies else query)
    await connection.fill(arguments.first, arguments.after)
    for backend in backends:
        if "resumes_at" in attributes:
            connection.nodes = list(await with_timers(scope.gateway, backend, connection.nodes))
        await _complete_rows(scope, connection, backend.name, attributes)
    return connection


async def _complete_rows(
    scope: RequestScope, connection: Connection[Contract], backend: str, attributes: Collection[str]
) -> None:
    """Fetches each row that lacks something wanted. One that cannot be fetched is left out."""
    lacking = {
        row.external_id: row
        for row in connection.nodes
        if row.backend == backend and not row.missing.isdisjoint(attributes)
    }
    if not lacking:
        return
    completed = await complete_rows(scope, backend, list(lacking.values()), attributes)
    fetched = dict(zip(lacking, completed, strict=True))
    nodes = []
    for row in connection.nodes:
        whole = fetched.get(row.external_id, row) if row.backend == backend else row
        if isinstance(whole, Failure):
            note = f"Contract {row.external_id} was left out."
            connection.report(
                backend, [replace(p, message=f"{note} {p.message}") for p in whole.problems]
            )
        else:
            nodes.append(whole)
    connection.nodes = nodes


def _gateway_filters(wanted: PlanFilter | ContractFilter, backend: Backend[Any]) -> bool:
    rule = backend.capabilities.rule
    return any(
        rule(f"{INPUTS[type(wanted)]}.{public_name(name)}").support is not Support.NATIVE
        for name in wanted.__struct_fields__
        if getattr(wanted, name) is not None
    )
