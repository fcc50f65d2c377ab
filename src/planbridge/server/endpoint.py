"""The /graphql endpoint."""

import hashlib
from collections.abc import Mapping
from typing import Any

import msgspec
from starlette import types as asgi

from planbridge.api.context import Context
from planbridge.api.engine import BadDocument, Engine
from planbridge.api.errors import format_errors, format_problem, problems_of
from planbridge.backends.host import Host
from planbridge.domain.errors import Failure, Invalid, LimitExceeded, Unauthenticated
from planbridge.server import persisted
from planbridge.server.auth import Authenticator
from planbridge.server.clients import Throttle
from planbridge.server.exchange import Exchange, exchange_of
from planbridge.server.protocol import (
    GRAPHQL_JSON,
    HTML,
    JSON,
    Params,
    Rejected,
    media_type,
    read_params,
)
from planbridge.service.access import ANONYMOUS, Caller, KeyHolder
from planbridge.service.gateway import Gateway
from planbridge.service.scope import Scope

_encode = msgspec.json.Encoder(decimal_format="number").encode


class Endpoint:
    def __init__(self, gateway: Gateway, host: Host, explorer: asgi.ASGIApp | None = None) -> None:
        config = gateway.config
        self._gateway = gateway
        self._limits = config.limits
        self._explorer = explorer
        self._engine = Engine(config.limits, projection=config.server.projection)
        self._authenticator = Authenticator(config, host)
        self._persisted = persisted.PersistedQueries()
        self._throttle = Throttle(
            config.limits.anonymous_requests_per_minute, config.server.trusted_proxies, host.clock
        )

    async def __call__(self, scope: asgi.Scope, receive: asgi.Receive, send: asgi.Send) -> None:
        exchange = exchange_of(scope)
        accept = exchange.headers.get("accept", "")
        if self._explorer and scope["method"] == "GET" and HTML in accept and not _asks(scope):
            await self._explorer(scope, receive, send)
            return
        media = media_type(accept)
        headers = {"content-type": f"{media or JSON}; charset=utf-8", "cache-control": "no-store"}
        try:
            if media is None:
                raise Rejected(406, Invalid(f"Accept must allow {GRAPHQL_JSON} or {JSON}."))
            caller = await self._admit(scope, exchange)
            params = await read_params(scope, receive, exchange.headers, self._limits)
            answer, keep_seconds = await self._run(params, caller, exchange, scope["method"])
            status = 400 if "data" not in answer and media == GRAPHQL_JSON else 200
            body = _encode(answer)
        except Exception as error:
            keep_seconds, status, cause = None, 500, error
            if isinstance(error, Rejected):
                status, cause = error.status, error.failure
                headers |= error.headers
            problems = problems_of(cause, exchange.request_id)
            answer = {"errors": [format_problem(p, exchange.request_id) for p in problems]}
            body = _encode(answer)
        if "errors" in answer:
            exchange.outcome = answer["errors"][0]["extensions"]["code"].lower()
        elif keep_seconds is not None:
            headers |= _caching(body, keep_seconds)
            if _has_tag(exchange.headers.get("if-none-match", ""), headers["etag"]):
                status, body = 304, b""
        await _respond(send, status, headers, body, exchange)

    async def _admit(self, scope: asgi.Scope, exchange: Exchange) -> Caller:
        try:
            caller = await self._authenticator.caller(exchange.headers.get("authorization"))
        except Unauthenticated as failure:
            self._count(scope, exchange.headers)
            raise Rejected(401, failure, {"www-authenticate": "Bearer"}) from None
        except Failure as failure:
            raise Rejected(503, failure) from None
        if isinstance(caller, KeyHolder):
            exchange.caller = f"key:{caller.name}"
        else:
            exchange.caller = "anonymous" if caller is ANONYMOUS else "customer"
            self._count(scope, exchange.headers)
        return caller

    def _count(self, scope: asgi.Scope, headers: Mapping[str, str]) -> None:
        peer = scope["client"][0] if scope.get("client") else ""
        if seconds := self._throttle.wait(peer, headers.get("x-forwarded-for")):
            message = (
                f"Over {self._throttle.per_minute} requests a minute from this address "
                "(anonymous_requests_per_minute)."
            )
            raise Rejected(429, LimitExceeded(message), {"retry-after": str(seconds)})

    async def _run(
        self, params: Params, caller: Caller, exchange: Exchange, method: str
    ) -> tuple[Mapping[str, Any], float | None]:
        """The answer and, if it may be kept in a shared cache, for how long."""
        query = self._persisted.query_of(params)
        if query is None:
            return persisted.NOT_FOUND, None
        try:
            prepared = self._engine.prepare(query, params.operation_name)
        except BadDocument as bad:
            return {"errors": format_errors(bad.errors, exchange.request_id)}, None
        except Failure as failure:
            return {
                "errors": [format_problem(p, exchange.request_id) for p in failure.problems]
            }, None
        exchange.operation = "mutation" if prepared.mutates else "query"
        if prepared.mutates and method == "GET":
            raise Rejected(405, Invalid("A mutation must be sent with POST."), {"allow": "POST"})
        scope = Scope(self._gateway, caller, mutates=prepared.mutates)
        context = Context(scope, exchange.request_id)
        answer = await self._engine.execute(prepared, params.variables or {}, context)
        if context.refused:
            exchange.outcome = context.refused.lower()
        shared = method == "GET" and caller is ANONYMOUS
        return answer, (scope.cache_seconds or 0) if shared else None


def _asks(scope: asgi.Scope) -> bool:
    query_string = scope["query_string"]
    return b"query=" in query_string or b"extensions=" in query_string


def _caching(body: bytes, seconds: float) -> dict[str, str]:
    return {
        "cache-control": f"public, max-age={int(seconds)}" if seconds >= 1 else "public, no-cache",
        "etag": f'"{hashlib.sha256(body).hexdigest()[:32]}"',
        "vary": "Accept, Authorization, Origin",
    }


def _has_tag(if_none_match: str, tag: str) -> bool:
    return any(part.strip().removeprefix("W/") in (tag, "*") for part in if_none_match.split(","))


async def _respond(
    send: asgi.Send, status: int, headers: dict[str, str], body: bytes, exchange: Exchange
) -> None:
    headers["x-request-id"] = exchange.request_id
    headers["x-content-type-options"] = "nosniff"
    if status != 304:
        headers["content-length"] = str(len(body))
    raw = [(name.encode(), value.encode()) for name, value in headers.items()]
    await send({"type": "http.response.start", "status": status, "headers": raw})
    await send({"type": "http.response.body", "body": body})
