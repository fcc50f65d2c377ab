"""Sends a vendor's requests. A read is retried; a write, only if it provably did not land."""

import asyncio
import random
import re
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

import httpx

from planbridge.backends.call_context import CallContext, Role, current_call
from planbridge.backends.host import Host
from planbridge.backends.http.connecting import ReplyTooLarge
from planbridge.backends.http.pacing import Breaker, RateWindow, Slots
from planbridge.backends.http.read_pool import ReadPool, Received
from planbridge.backends.http.replies import Reply, retry_after
from planbridge.backends.http.transport import AiohttpTransport
from planbridge.backends.settings import VendorSettings
from planbridge.backends.wire import encode
from planbridge.domain.errors import (
    Failure,
    NotFound,
    OutcomeUnknown,
    VendorBadResponse,
    VendorRateLimited,
    VendorUnavailable,
)

Query = Mapping[str, str | int | bool | Sequence[str] | None]
"""None leaves a key out, and a list repeats it."""

_ATTEMPTS = 3
_BACKOFF_SECONDS = 0.1
_LONGEST_HOLD_SECONDS = 600
_PATIENCE_SECONDS = 900
# Checked, not escaped: servers and proxies differ on whether an escaped slash is a slash.
_is_segment = re.compile(r"[A-Za-z0-9_-]{1,128}").fullmatch


def route(template: str, *ids: str | int) -> str:
    """Fills each `{}` with an id. One that could change the route is `NotFound`."""
    for value in ids:
        if not _is_segment(str(value)):
            raise NotFound("Nothing at this backend has an id of that form.")
    return template.format(*ids)


@dataclass(slots=True)
class _Request:
    method: str
    target: str
    """The path and query, already encoded."""
    headers: dict[str, str]
    body: bytes | None
    call: CallContext
    breaker: Breaker
    deadline: float
    send_by: float
    """Half the time is kept for the reply, so that a write is not sent only to time out."""
    is_write: bool
    in_flight: bool = False


class VendorClient:
    def __init__(
        self,
        name: str,
        settings: VendorSettings,
        host: Host,
        *,
        url: str,
        headers: Mapping[str, str],
        refusal: Callable[[Reply], Failure | None],
    ) -> None:
        self._name = name
        self._settings = settings
        self._host = host
        base = httpx.URL(url)
        self._origin = base.copy_with(raw_path=b"/")
        self._prefix = base.raw_path.decode().rstrip("/")
        self._headers = {"accept": "application/json", "user-agent": "planbridge", **headers}
        self._secrets = settings.secrets()
        self._refusal = refusal
        self._transport = transport = host.transport()
        connect_seconds = settings.timeout_seconds / 3
        self._extensions = {
            "timeout": {"connect": connect_seconds},
            "max_reply_bytes": settings.max_reply_bytes,
        }
        self._read_pool = None
        if type(transport) is AiohttpTransport and transport.is_direct(base):
            self._read_pool = ReadPool(base, connect_seconds, settings.max_reply_bytes)
        per_minute = settings.requests_per_minute
        self._rate = RateWindow(per_minute and max(1, per_minute // host.workers))
        # One for each role, so that no stranger's requests can pause a merchant's.
        self._breakers = {role: Breaker() for role in Role}
        self._slots = Slots(settings.max_concurrency)

    async def get(
        self, path: str, query: Query | None = None, *, headers: Mapping[str, str] | None = None
    ) -> Reply:
        return await self.send("GET", path, query, headers=headers)

    async def send(
        self,
        method: str,
        path: str,
        query: Query | None = None,
        *,
        json: Any = None,
        headers: Mapping[str, str] | None = None,
    ) -> Reply:
        """Gives a successful reply or raises a `Failure`. Build `path` with `route`."""
        loop, call = asyncio.get_running_loop(), current_call()
        if call.patient:  # The timeout starts when its turn has come.
            await self._wait_for_turn(call, loop.time() + _PATIENCE_SECONDS, loop)
        now, seconds = loop.time(), self._settings.timeout_seconds
        request = _Request(
            method,
            self._prefix + path + _query_string(query),
            {**self._headers, **(headers or {})},
            None if json is None else encode(json),
            call,
            self._breakers[call.role],
            deadline=now + seconds,
            send_by=now + seconds / 2,
            is_write=method != "GET",
        )
        if json is not None:
            request.headers["content-type"] = "application/json"
        request.call.spend()
        try:
            async with asyncio.timeout_at(request.deadline):
                return await self._with_retries(request, loop)
        except TimeoutError:
            cause = f"{self._name} did not answer within {seconds:g} s."
            if request.in_flight:
                request.breaker.failed(loop.time())
            raise (
                _lost(request, cause) if request.in_flight else VendorUnavailable(cause)
            ) from None

    async def close(self) -> None:
        if self._read_pool:
            self._read_pool.close()
        await self._transport.aclose()

    async def _with_retries(self, request: _Request, loop: asyncio.AbstractEventLoop) -> Reply:
        attempt = 0
        cause: Failure | None = None
        while True:
            if not request.breaker.admits(loop.time()):
                raise cause or VendorUnavailable(
                    f"{self._name} keeps failing, so calls to it are paused."
                )
            if attempt or not request.call.patient:
                await self._wait_for_turn(request.call, request.send_by, loop)
            if not self._slots.take(request.call.role):
                await self._slots.wait(request.call.role)
            try:
                if request.is_write:
                    await self._confirm_write(request, loop)
                return await self._observed(request, loop)
            except (VendorUnavailable, VendorRateLimited) as failure:  # never for a landed write
                attempt, cause = attempt + 1, failure
                pause = _BACKOFF_SECONDS * 2**attempt * random.uniform(0.25, 1)
                if attempt == _ATTEMPTS or loop.time() + pause > request.send_by:
                    raise
            finally:
                self._slots.give_back(request.call.role)
            await asyncio.sleep(pause)

    async def _confirm_write(self, request: _Request, loop: asyncio.AbstractEventLoop) -> None:
        """The last checks before a write is sent, after all waiting."""
        if loop.time() > request.send_by:
            raise VendorUnavailable(f"{self._name} has too many calls waiting.")
        for confirm in request.call.write.leases if request.call.write else ():
            await confirm(request.send_by - loop.time())

    async def _wait_for_turn(
        self, call: CallContext, latest: float, loop: asyncio.AbstractEventLoop
    ) -> None:
        while wait := self._rate.take(loop.time(), call):
            if loop.time() + wait > latest:
                raise VendorRateLimited(
                    f"The rate limit of {self._name} is reached. Try again in {wait + 0.5:.0f} s."
                )
            await asyncio.sleep(wait)

    async def _observed(self, request: _Request, loop: asyncio.AbstractEventLoop) -> Reply:
        finish = self._host.observer.vendor_call(self._name, request.method, request.headers)
        outcome = "internal"
        try:
            reply = await self._attempt(request, loop)
            outcome = "ok"
            return reply
        except asyncio.CancelledError:
            # A loop may fire a timer a little early.
            outcome = "timeout" if loop.time() > request.deadline - 0.01 else "cancelled"
            raise
        except Failure as failure:
            outcome = failure.problems[0].code.lower()
            request.in_flight = False
            raise
        finally:
            finish(outcome)

    async def _attempt(self, request: _Request, loop: asyncio.AbstractEventLoop) -> Reply:
        request.in_flight = True
        try:
            received = await self._transmit(request)
        except ReplyTooLarge:
            cause = f"The reply of {self._name} is over {self._settings.max_reply_bytes} bytes."
            raise _lost(request, cause, VendorBadResponse) from None
        except (httpx.ConnectError, httpx.ConnectTimeout) as error:
            request.breaker.failed(loop.time())
            raise VendorUnavailable(f"{self._name} could not be reached ({error}).") from None
        except httpx.TransportError:
            request.breaker.failed(loop.time())
            raise _lost(request, f"The connection to {self._name} was lost.") from None

        reply = Reply(self._name, request.method, request.target, *received, self._secrets)
        if reply.status in (429, 503):
            self._rate.hold_until(loop.time() + self._retry_after(reply))
        if reply.status == 429:
            self._rate.make_room(loop.time())
        if reply.status >= 500:
            request.breaker.failed(loop.time())
            raise _lost(request, reply.message)
        if reply.status == 408 and request.is_write:  # a proxy may say so after passing it on
            raise _lost(request, reply.message)
        request.breaker.succeeded()
        if 300 <= reply.status < 400:
            cause = f"{self._name} answered with a redirect, which is not followed. Check base_url."
            # After a write, these two can mean "done, and the result is over there".
            if reply.status in (302, 303):
                raise _lost(request, cause, VendorBadResponse)
            raise VendorBadResponse(cause)
        if refusal := self._refusal(reply):
            raise refusal
        if request.is_write and request.call.write:
            request.call.write.accepted += 1
        return reply

    def _transmit(self, request: _Request) -> Awaitable[Received]:
        # The reads that belong to a write take its way, and so open the connection that it uses.
        if self._read_pool and not (request.is_write or request.call.write):
            return self._read_pool.get(request.target, request.headers)
        return self._through_transport(request)

    async def _through_transport(self, request: _Request) -> Received:
        """Straight to the transport: a client would add cookies, redirects and logging of URLs."""
        outgoing = httpx.Request(
            request.method,
            self._origin,
            headers=request.headers,
            content=request.body,
            # httpx's own way to give a path that it need not parse again.
            extensions={"target": request.target.encode(), **self._extensions},
        )
        response = await self._transport.handle_async_request(outgoing)
        return response.status_code, response.headers, await response.aread()

    def _retry_after(self, reply: Reply) -> float:
        return min(retry_after(reply.headers, self._host.clock()), _LONGEST_HOLD_SECONDS)


def _lost(request: _Request, cause: str, on_read: type[Failure] = VendorUnavailable) -> Failure:
    """The failure for a request that was sent and got no usable answer."""
    if request.is_write:
        return OutcomeUnknown(f"{cause.rstrip('.')}. The write may have happened.")
    return on_read(cause)


def _query_string(query: Query | None) -> str:
    pairs = []
    for key, value in query.items() if query else ():
        if isinstance(value, (str, int)):
            pairs.append(_pair(key, value))
        elif value is not None:
            pairs += (_pair(key, item) for item in value)
    return "?" + "&".join(pairs) if pairs else ""


def _pair(key: str, value: str | int) -> str:
    text = value if isinstance(value, str) else str(value).lower()
    if _is_segment(key + text):
        return f"{key}={text}"
    return f"{quote(key, safe='')}={quote(text, safe='')}"
