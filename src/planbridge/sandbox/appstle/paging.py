"""Appstle's pages: a bare array, with the total and the links in headers."""

from collections.abc import Mapping
from operator import itemgetter

from starlette.responses import Response

from planbridge.sandbox.appstle.shapes import PageQuery
from planbridge.sandbox.wire import Call, Invalid, Record, ordered, reply

_MAX_SIZE = 2000


def page_reply(call: Call, rows: list[Record], columns: Mapping[str, str]) -> Response:
    """`columns` maps each snake_case sort column to its field."""
    query = call.query(PageQuery)
    if query.sort:
        column, _, direction = query.sort.partition(",")
        if column not in columns or direction.lower() not in ("", "asc", "desc"):
            raise Invalid({"sort": f"must be one of {', '.join(columns)}, then asc or desc"})
        rows = ordered(rows, itemgetter(columns[column]), direction.lower() == "desc")
    page, size = query.page, min(query.size, _MAX_SIZE)  # Assumed: cut down, not refused.
    last = max(len(rows) - 1, 0) // size
    pages = {"next": page + 1, "prev": page - 1, "last": last, "first": 0}
    links = ",".join(
        f'<{call.request.url.include_query_params(page=target, size=size)}>; rel="{relation}"'
        for relation, target in pages.items()
        if 0 <= target <= last
    )
    headers = {"X-Total-Count": str(len(rows)), "Link": links}
    return reply(rows[page * size : (page + 1) * size], headers=headers)
