"""Sends GETs over kept connections, for a fifth of the CPU time that aiohttp takes.

httptools parses the replies. A connection carries one request at a time, and is used again only
if its reply ended cleanly with nothing after it, so that no request gets another's reply.
"""

import asyncio
import re
import zlib
from collections import deque
from collections.abc import Mapping
from functools import lru_cache, partial
from typing import cast

import httptools
import httpx
from multidict import CIMultiDict

from planbridge.backends.http.connecting import KEEPALIVE_SECONDS, ReplyTooLarge
from planbridge.backends.http.dialing import Dialer

Received = tuple[int, Mapping[str, str], bytes]
"""A reply's status, its headers, and its body after decompression."""

_HEAD_BYTES = 256 * 1024
_MOST_GZIP_MEMBERS = 256
_GZIP_OR_ZLIB = 32 + zlib.MAX_WBITS
_is_target = re.compile(r"[^\x00- \x7f]*").fullmatch
_is_header = re.compile(r"[!-9;-~]+: [^\x00-\x08\n-\x1f\x7f]*").fullmatch


class ReadPool:
    """For one origin. It fails as the transport does, with `httpx.TransportError`."""

    def __init__(self, origin: httpx.URL, connect_seconds: float, max_reply_bytes: int) -> None:
        self._dialer = Dialer(origin, connect_seconds)
        self._max_reply_bytes = max_reply_bytes
        self._header_lines = lru_cache(maxsize=8)(partial(_header_lines, origin.netloc.decode()))
        self._idle: deque[_Connection] = deque()
        """The longest idle first."""
        self._expiry: asyncio.TimerHandle | None = None
        self._closed = False

    async def get(self, target: str, headers: Mapping[str, str]) -> Received:
        """`target` is the path and query, already encoded."""
        if not _is_target(target):
            raise ValueError("a request's path holds a character that HTTP forbids there")
        lines = self._header_lines(*headers.items())
        request = f"GET /{target.removeprefix('/')} HTTP/1.1\r\n{lines}\r\n\r\n".encode()
        connection = self._take() or await self._dialer.connect(
            lambda: _Connection(self._max_reply_bytes)
        )
        try:
            await connection.send(request)
        except BaseException:
            connection.close()
            raise
        status, received, body = connection.take_reply()
        self._keep(connection)
        if body and (encoding := received.get("content-encoding")):
            body = _decompressed(body, encoding.lower(), self._max_reply_bytes)
        if len(body) > self._max_reply_bytes:
            raise ReplyTooLarge
        return status, received, body

    def close(self) -> None:
        self._closed = True
        if self._expiry:
            self._expiry.cancel()
        while self._idle:
            self._idle.pop().close()

    def _take(self) -> "_Connection | None":
        while self._idle:
            if (connection := self._idle.pop()).is_open:
                return connection
        return None

    def _keep(self, connection: "_Connection") -> None:
        if self._closed:
            connection.close()
        elif connection.is_open:
            connection.expires = connection.loop.time() + KEEPALIVE_SECONDS
            self._idle.append(connection)
            if not self._expiry:
                self._close_expired(connection.loop)

    def _close_expired(self, loop: asyncio.AbstractEventLoop) -> None:
        while self._idle and self._idle[0].expires <= loop.time():
            self._idle.popleft().close()
        self._expiry = (
            loop.call_at(self._idle[0].expires, self._close_expired, loop) if self._idle else None
        )


class _Connection(asyncio.Protocol):
    """The methods that start with `on_` are called by the parser."""

    def __init__(self, max_reply_bytes: int) -> None:
        self.loop = asyncio.get_running_loop()
        self.expires = 0.0
        self._max_reply_bytes = max_reply_bytes
        self._parser = httptools.HttpResponseParser(self)
        # The same faults that aiohttp forgives a server.
        self._parser.set_dangerous_leniencies(
            lenient_headers=True,
            lenient_optional_cr_before_lf=True,
            lenient_spaces_after_chunk_size=True,
        )
        self._waiter: asyncio.Future[None] | None = None
        """Set from a request until the end of its reply."""
        self._received_bytes = 0
        self._status = 0
        self._headers: CIMultiDict[str] = CIMultiDict()
        self._chunks: list[bytes] = []

    @property
    def is_open(self) -> bool:
        return not self._transport.is_closing()

    def send(self, request: bytes) -> asyncio.Future[None]:
        """The future is done when the whole reply is there."""
        waiter = self.loop.create_future()
        # The requests of one turn of the loop go out in a row, which saves a tenth of the CPU time.
        self.loop.call_soon(self._write, request, waiter)
        return waiter

    def take_reply(self) -> Received:
        reply = self._status, self._headers, b"".join(self._chunks)
        self._received_bytes, self._status, self._headers, self._chunks = 0, 0, CIMultiDict(), []
        return reply

    def close(self) -> None:
        self._transport.abort()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)

    def data_received(self, data: bytes) -> None:
        if self._waiter is None:  # nothing was asked
            self.close()
            return
        self._received_bytes += len(data)
        try:
            self._parser.feed_data(data)
        except (httptools.HttpParserError, httptools.HttpParserUpgrade):
            self._end(httpx.ReadError("the reply is not HTTP"))
        # The body's own limit is checked when it is whole. This one leaves room for chunks' sizes.
        if self._received_bytes > _HEAD_BYTES + (2 * self._max_reply_bytes if self._status else 0):
            self._end(ReplyTooLarge())

    def connection_lost(self, exc: Exception | None) -> None:
        framed = "content-length" in self._headers or "transfer-encoding" in self._headers
        ends_here = self._status and not (exc or framed)
        self._wake(None if ends_here else httpx.ReadError("the connection was closed"))

    def on_message_begin(self) -> None:
        if self._waiter is None:
            raise httpx.ReadError("a second reply")  # which stops the parser

    def on_header(self, name: bytes, value: bytes) -> None:
        if not self._status:  # or it is a trailer
            self._headers.add(
                name.decode("latin-1").strip(), value.decode(errors="replace").rstrip()
            )

    def on_headers_complete(self) -> None:
        if (status := self._parser.get_status_code()) >= 200:
            self._status = status
        else:  # such as 103 Early Hints, which comes before the reply
            self._headers.clear()

    def on_body(self, chunk: bytes) -> None:
        self._chunks.append(chunk)

    def on_message_complete(self) -> None:
        if self._status:
            self._wake(None)
            if not self._parser.should_keep_alive():
                self.close()

    def _write(self, request: bytes, waiter: asyncio.Future[None]) -> None:
        self._waiter = waiter
        if self.is_open:
            self._transport.write(request)
        else:
            self._wake(httpx.ReadError("the connection was closed"))

    def _end(self, error: httpx.TransportError) -> None:
        self._wake(error)
        self.close()

    def _wake(self, error: httpx.TransportError | None) -> None:
        waiter, self._waiter = self._waiter, None
        if waiter is None or waiter.cancelled():
            return
        if error:
            waiter.set_exception(error)
        else:
            waiter.set_result(None)


def _header_lines(host: str, *given: tuple[str, str]) -> str:
    """Of two names that differ only in case, the last counts."""
    headers = (("host", host), ("accept-encoding", "gzip, deflate"), *given)
    lines = {name.lower(): f"{name}: {value}" for name, value in headers}.values()
    if not all(map(_is_header, lines)):
        raise ValueError("a request's header holds a character that HTTP forbids there")
    return "\r\n".join(lines)


def _decompressed(body: bytes, encoding: str, most: int) -> bytes:
    """Stops one byte past `most`. An encoding that was not asked for is left as it is."""
    if encoding not in ("gzip", "deflate"):
        return body
    # Some servers send deflate without zlib's header.
    is_bare = encoding == "deflate" and body[0] & 0x0F != zlib.DEFLATED
    whole = bytearray()
    for _ in range(_MOST_GZIP_MEMBERS):
        reader = zlib.decompressobj(-zlib.MAX_WBITS if is_bare else _GZIP_OR_ZLIB)
        try:
            whole += reader.decompress(body, most + 1 - len(whole))
        except zlib.error:
            break
        body = reader.unused_data
        if len(whole) > most or (reader.eof and not body.strip()):
            return bytes(whole)
        if not reader.eof:
            break
    raise httpx.ReadError("the reply cannot be decompressed")
