"""Sends requests to Medusa, each with the one key that its route takes."""

from base64 import b64encode
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from planbridge.backends.http.client import Query, VendorClient
from planbridge.backends.http.replies import Reply
from planbridge.backends.wire import Json
from planbridge.domain.errors import Conflict, NotFound, VendorRejected

SUBSCRIPTIONS = "/admin/subscriptions"
RENEWALS = "/admin/renewals"
LOGS = "/admin/subscription-logs"


class MedusaApi:
    def __init__(self, http: VendorClient, publishable_key: str, secret_key: str | None) -> None:
        self._http = http
        self._store_headers = {"x-publishable-api-key": publishable_key}
        self._admin_headers: dict[str, str] = {}
        if secret_key:
            user = b64encode(f"{secret_key}:".encode()).decode()
            self._admin_headers["authorization"] = f"Basic {user}"

    async def get(self, path: str, query: Query | None = None) -> Reply:
        return await self._http.send("GET", path, query, headers=self._headers_for(path))

    async def post(self, path: str, body: Json | None = None) -> Reply:
        return await self._http.send("POST", path, json=body, headers=self._headers_for(path))

    def _headers_for(self, path: str) -> Mapping[str, str]:
        return self._admin_headers if path.startswith("/admin/") else self._store_headers


@contextmanager
def refusals_at(*field: str | int) -> Iterator[None]:
    """Reports the vendor's refusal as an error in this argument."""
    try:
        yield
    except (NotFound, Conflict, VendorRejected) as failure:
        raise type(failure)(str(failure), *field) from None


def next_offset(offset: int, rows: int, count: int | None, page_size: int) -> str | None:
    more = rows >= page_size if count is None else 0 < rows < count - offset
    return str(offset + rows) if more else None
