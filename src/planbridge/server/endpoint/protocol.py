"""Reads a GraphQL request from HTTP, as the GraphQL over HTTP specification lays it out."""

import asyncio
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any
from urllib.parse import parse_qsl

import msgspec
from starlette.types import Receive, Scope

from planbridge.config.model import Limits
from planbridge.domain.errors import Failure, Invalid, LimitExceeded
from planbridge.server import BODY_ARRIVED

JSON = "application/json"
GRAPHQL_JSON = "application/graphql-response+json"
HTML = "text/html"

_BODY_SECONDS = 30

# Fractions are read as decimals, so that an amount sent as a JSON number keeps every digit.
_decode = msgspec.json.Decoder(float_hook=Decimal).decode


class Rejected(Exception):
    """The request is answered with this status, and is not run."""

    def __init__(
        self, status: int, failure: Failure, headers: Mapping[str, str] | None = None
    ) -> None:
        self.status = status
        self.failure = failure
        self.headers = headers or {}


class Params(msgspec.Struct, rename="camel"):
    query: str | None = None
    operation_name: str | None = None
    variables: dict[str, Any] | None = None
    extensions: dict[str, Any] | None = None


def _preferences(header: str) -> Iterator[tuple[str, float]]:
    """Each name in an Accept header of any kind, with its quality."""
    for entry in header.lower().split(","):
        name, *options = (part.strip() for part in entry.split(";"))
        try:
            yield name, float(next((o[2:] for o in options if o.startswith("q=")), 1))
        except ValueError:
            yield name, 1


@lru_cache(maxsize=64)
def media_type(accept: str) -> str | None:
    """The best of the two JSON types that the client accepts."""
    ranked = [
        (-quality, "*" in name, position, name)
        for position, (name, quality) in enumerate(_preferences(accept))
        if quality > 0 and name in (GRAPHQL_JSON, JSON, "application/*", "*/*", "")
    ]
    if not ranked:
        return None
    return GRAPHQL_JSON if min(ranked)[-1] == GRAPHQL_JSON else JSON


@lru_cache(maxsize=64)
def accepts_gzip(accept_encoding: str) -> bool:
    qualities = dict(_preferences(accept_encoding))
    return qualities.get("gzip", qualities.get("*", 0)) > 0


async def read_params(
    scope: Scope, receive: Receive, headers: Mapping[str, str], limits: Limits
) -> Params:
    if scope["method"] == "GET":
        given = _from_query_string(scope["query_string"], limits)
    elif scope["method"] == "POST":
        # Requiring JSON prevents CSRF: a browser sends it cross-origin only after a CORS preflight.
        if headers.get("content-type", "").partition(";")[0].strip().lower() != JSON:
            raise Rejected(415, Invalid(f"Content-Type must be {JSON}."))
        given = _from_json(await read_body(scope, receive, limits), "The body", limits)
    else:
        raise Rejected(405, Invalid("The method must be GET or POST."), {"allow": "GET, POST"})
    try:
        return msgspec.convert(given, Params)
    except msgspec.ValidationError as error:
        raise Rejected(400, Invalid(f"This is not a GraphQL request: {error}.")) from None


async def read_body(scope: Scope, receive: Receive, limits: Limits) -> bytes:
    if scope.get(BODY_ARRIVED):  # so it needs no timer
        return await _whole_body(receive, limits)
    try:
        async with asyncio.timeout(_BODY_SECONDS):
            return await _whole_body(receive, limits)
    except TimeoutError:
        raise Rejected(408, Invalid(f"The body took over {_BODY_SECONDS} s to arrive.")) from None


async def _whole_body(receive: Receive, limits: Limits) -> bytes:
    body = bytearray()
    while True:
        message = await receive()
        body += message.get("body", b"")
        if len(body) > limits.body_bytes:
            raise _too_large(413, limits)
        if not message.get("more_body"):
            return bytes(body)


def _from_query_string(query_string: bytes, limits: Limits) -> dict[str, Any]:
    if len(query_string) > limits.body_bytes:
        raise _too_large(414, limits)
    try:
        given: dict[str, Any] = dict(parse_qsl(query_string.decode(), errors="strict"))
    except UnicodeError:
        raise Rejected(400, Invalid("The query string is not UTF-8.")) from None
    for name in given.keys() & {"variables", "extensions"}:
        given[name] = _from_json(given[name].encode(), name, limits)
    return given


def _from_json(data: bytes, what: str, limits: Limits) -> Any:
    try:
        value = _decode(data)
        too_deep = data.count(b"{") + data.count(b"[") > limits.json_depth and _nests_deeper(
            value, limits.json_depth
        )
    except RecursionError:
        too_deep = True
    except (msgspec.DecodeError, UnicodeError, ArithmeticError) as error:
        raise Rejected(400, Invalid(f"{what} is not valid JSON: {error}.")) from None
    if too_deep:
        message = f"{what} nests deeper than {limits.json_depth} (json_depth)."
        raise Rejected(400, LimitExceeded(message))
    return value


def _nests_deeper(value: Any, depth: int) -> bool:
    level = [value]
    for _ in range(depth):
        level = [
            child
            for parent in level
            if isinstance(parent, dict | list)
            for child in (parent.values() if isinstance(parent, dict) else parent)
        ]
    return any(isinstance(item, dict | list) for item in level)


def _too_large(status: int, limits: Limits) -> Rejected:
    message = f"The request is over {limits.body_bytes} bytes (body_bytes)."
    return Rejected(status, LimitExceeded(message), {"connection": "close"})
