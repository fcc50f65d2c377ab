"""The storefront's files, and GraphiQL's examples."""

import re
from collections.abc import Mapping
from pathlib import Path

from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from planbridge.server.explorer import MEDIA_TYPES, Example

_HERE = Path(__file__).parent
_HEADERS = {
    "content-security-policy": (
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "cache-control": "no-cache",
    "x-content-type-options": "nosniff",
}


def examples(ids: Mapping[str, str]) -> tuple[Example, ...]:
    """Each example is given those of `ids` that it names as variables."""
    queries = (path.read_text("utf-8") for path in sorted(_HERE.glob("examples/*.graphql")))
    return tuple(
        Example(query, {name: ids[name] for name in re.findall(r"\$(\w+):", query)})
        for query in queries
    )


def _route(path: Path) -> Route:
    async def respond(_: Request) -> Response:
        return FileResponse(path, headers=_HEADERS, media_type=MEDIA_TYPES[path.suffix])

    return Route("/" if path.name == "index.html" else f"/storefront/{path.name}", respond)


ROUTES = tuple(_route(path) for path in _HERE.glob("storefront/*") if path.suffix in MEDIA_TYPES)
