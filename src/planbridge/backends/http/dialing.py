"""Opens connections to one origin: DNS, a choice among its addresses, and TLS."""

import asyncio
import socket
from collections import deque
from collections.abc import Callable
from typing import Any, TypeVar

import aiohappyeyeballs
import httpx

from planbridge.backends.http.connecting import tls_context, why_not_connected

P = TypeVar("P", bound=asyncio.Protocol)

_ADDRESS_SECONDS = 10
_NEXT_ADDRESS_SECONDS = 0.25


class Dialer:
    def __init__(self, origin: httpx.URL, timeout_seconds: float) -> None:
        self._host = origin.raw_host.decode()
        self._uses_tls = origin.scheme == "https"
        self._port = origin.port or (443 if self._uses_tls else 80)
        self._timeout_seconds = timeout_seconds
        self._addresses: deque[Any] = deque()
        self._addresses_expire = 0.0
        self._lookup: asyncio.Task[OSError | None] | None = None

    async def connect(self, protocol: Callable[[], P]) -> P:
        """Raises `httpx.ConnectError`."""
        try:
            async with asyncio.timeout(self._timeout_seconds):
                return await self._first_that_works(await self._next_addresses(), protocol)
        except OSError as error:
            raise httpx.ConnectError(why_not_connected(error)) from error

    async def _first_that_works(self, addresses: list[Any], protocol: Callable[[], P]) -> P:
        tls = tls_context() if self._uses_tls else None
        while True:
            connected = await aiohappyeyeballs.start_connection(
                addresses, happy_eyeballs_delay=_NEXT_ADDRESS_SECONDS
            )
            try:
                _, made = await asyncio.get_running_loop().create_connection(
                    protocol,
                    sock=connected,
                    ssl=tls,
                    server_hostname=self._host.rstrip(".") if tls else None,
                )
                return made
            except OSError:  # such as a balancer that accepts, and has no server behind it
                if not (addresses := addresses[1:]):
                    raise

    async def _next_addresses(self) -> list[Any]:
        """Each connection starts with another, so that a retry avoids one that hangs."""
        if asyncio.get_running_loop().time() >= self._addresses_expire:
            if self._lookup is None or self._lookup.done():
                self._lookup = asyncio.create_task(self._look_up())
            # One lookup serves a burst. It outlives a caller's timeout, for the sake of the next.
            if error := await asyncio.shield(self._lookup):
                raise error
        addresses = list(self._addresses)
        self._addresses.rotate(-1)
        return addresses

    async def _look_up(self) -> OSError | None:
        """It returns its error, since no one may be left to catch it."""
        loop = asyncio.get_running_loop()
        try:
            found = await loop.getaddrinfo(self._host, self._port, type=socket.SOCK_STREAM)
        except OSError as error:
            return error
        self._addresses, self._addresses_expire = deque(found), loop.time() + _ADDRESS_SECONDS
        return None
