"""What all simulators share: a request log, injected faults and a clock."""

import asyncio
import json
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar
from urllib.parse import parse_qsl

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute
from starlette.types import Message, Receive, Scope, Send

_LOG_SIZE = 10_000


@dataclass(frozen=True)
class Received:
    """One request as it came over the wire."""

    method: str
    path: str
    """Still percent-encoded, without the simulator's mount prefix."""
    query_string: str
    headers: Mapping[str, str]
    body: bytes

    @property
    def query(self) -> dict[str, str]:
        return dict(parse_qsl(self.query_string, keep_blank_values=True))

    @property
    def json(self) -> Any:
        """The body, with fractions as `Decimal`; None when it is empty."""
        return json.loads(self.body, parse_float=Decimal) if self.body else None


@dataclass(frozen=True)
class Fault:
    """What goes wrong with one request. With only a `delay`, the real reply arrives late."""

    after: bool = False
    """True: the request takes effect first, and only its reply suffers."""
    delay: float = 0
    drop: bool = False
    """Break the connection off in the middle of the reply."""
    status: int | None = None
    """Answer with this status, `body` and `headers` instead."""
    body: bytes = b""
    headers: Mapping[str, str] = field(default_factory=dict)


class Refusal(Exception):
    """Ends a handler with this reply."""

    def __init__(self, response: Response) -> None:
        self.response = response


class Simulator(ABC):
    """An ASGI application that behaves like one vendor."""

    kind: ClassVar[str]

    def __init__(self, clock: Callable[[], datetime] = lambda: datetime.now(UTC)) -> None:
        self.clock = clock
        self.requests: deque[Received] = deque(maxlen=_LOG_SIZE)
        self.chaos: Callable[[Received], Fault | None] | None = None
        """Chooses a fault for each request that no injected one matches."""
        self._injected: list[tuple[str | None, str, Fault]] = []

    @abstractmethod
    def routes(self) -> Sequence[BaseRoute]:
        """The vendor's routes, by their real paths."""

    @abstractmethod
    def settings(self, base_url: str) -> dict[str, Any]:
        """The `[backends.NAME]` table that connects a gateway to this simulator."""

    @abstractmethod
    def unknown_route(self, request: Request, status: int) -> Response:
        """The vendor's answer to an unknown path (404) or method (405)."""

    def inject(
        self, fault: Fault, *, method: str | None = None, path: str = "", times: int = 1
    ) -> None:
        """Applies `fault` to the next `times` requests with this method and `path` in theirs."""
        self._injected += [(method, path, fault)] * times

    @property
    def writes(self) -> list[Received]:
        return [request for request in self.requests if request.method != "GET"]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        request = Request(scope, receive)
        received = Received(
            method=request.method,
            path=scope["raw_path"].decode("latin-1").removeprefix(scope.get("root_path", "")),
            query_string=scope["query_string"].decode("latin-1"),
            headers=dict(request.headers),
            body=await request.body(),
        )
        self.requests.append(received)
        fault = self._fault_for(received) or Fault()

        reply = await self._handle(scope, received.body) if fault.after else None
        if fault.delay:
            await asyncio.sleep(fault.delay)
        if fault.drop:
            # A server closes the connection when a handler returns short of its stated length.
            headers = [(b"content-length", b"1000")]
            await send({"type": "http.response.start", "status": 200, "headers": headers})
            await send({"type": "http.response.body", "body": b"{", "more_body": True})
        elif fault.status is not None:
            await Response(fault.body, fault.status, fault.headers)(scope, receive, send)
        else:
            for message in reply or await self._handle(scope, received.body):
                await send(message)

    def _fault_for(self, request: Received) -> Fault | None:
        for index, (method, path, fault) in enumerate(self._injected):
            if method in (None, request.method) and path in request.path:
                del self._injected[index]
                return fault
        return self.chaos(request) if self.chaos else None

    async def _handle(self, scope: Scope, body: bytes) -> list[Message]:
        reply: list[Message] = []

        async def receive() -> Message:
            return {"type": "http.request", "body": body}

        async def send(message: Message) -> None:
            reply.append(message)

        await self._app(scope, receive, send)
        return reply

    @cached_property
    def _app(self) -> Starlette:
        async def refused(request: Request, error: Any) -> Response:
            response: Response = error.response
            return response

        async def unrouted(request: Request, error: Any) -> Response:
            return self.unknown_route(request, error.status_code)

        app = Starlette(
            routes=self.routes(),
            exception_handlers={Refusal: refused, 404: unrouted, 405: unrouted},
        )
        app.router.redirect_slashes = False
        return app
