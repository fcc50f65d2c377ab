"""What is known about one HTTP request, for its log line, metrics and trace."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass

from starlette.types import Scope

from planbridge.server.protocol import read_headers

_is_request_id = re.compile(r"[A-Za-z0-9_-]{8,64}").fullmatch


@dataclass(slots=True)
class Exchange:
    headers: Mapping[str, str]
    request_id: str
    caller: str = "anonymous"
    """`anonymous`, `customer`, or `key:` and the key's name."""
    operation: str | None = None
    """`query` or `mutation`."""
    outcome: str = "ok"
    """Or the code of the first error, in lower case."""


def exchange_of(scope: Scope) -> Exchange:
    exchange: Exchange | None = scope.get("planbridge")
    if exchange is None:
        headers = read_headers(scope)
        given = headers.get("x-request-id", "")
        request_id = given if _is_request_id(given) else os.urandom(8).hex()
        exchange = scope["planbridge"] = Exchange(headers, request_id)
    return exchange
