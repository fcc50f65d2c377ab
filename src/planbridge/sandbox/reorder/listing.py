"""Filtering, sorting and paging, as the plugin's admin lists share them."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from planbridge.sandbox.reorder.inputs import Search
from planbridge.sandbox.reorder.wire import Json, invalid


def matches(record: Json, query: Search, keys: str) -> bool:
    """Whether the record equals each of these filters that the query sets."""
    return all(getattr(query, key) in (None, "", record[key]) for key in keys.split())


def mentions(query: Search, *texts: str | None) -> bool:
    return query.q.strip().lower() in " ".join(text or "" for text in texts).lower()


def within(value: Any, low: Any, high: Any) -> bool:
    if value is None:
        return low is None and high is None
    return (low is None or low <= value) and (high is None or value <= high)


def page(
    name: str,
    records: Iterable[Json],
    query: Search,
    sorts: Mapping[str, str],
    view: Callable[[Json], Json],
) -> Json:
    """`sorts` gives the dotted path in a record of each field that may be sorted by."""
    rows = list(records)
    if field := query.order.removeprefix("-"):
        if field not in sorts:
            raise invalid(f"Cannot sort by '{field}'")
        # Without `direction=asc`, even a bare field sorts descending.
        descending = query.order.startswith("-") or query.direction == "desc"
        rows.sort(key=lambda row: _sort_key(row, sorts[field]), reverse=descending)
    shown = rows[query.offset : query.offset + query.limit]
    paging = {"count": len(rows), "limit": query.limit, "offset": query.offset}
    return {name: [view(row) for row in shown], **paging}


def _sort_key(value: Any, path: str) -> tuple[bool, Any]:
    for key in path.split("."):
        value = value and value[key]
    return value is None, value.lower() if isinstance(value, str) else value
