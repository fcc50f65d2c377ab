"""An httpx transport on aiohttp, whose connection pool stays fast when calls queue.

The httpx-aiohttp package cannot be used for writes: it reports a connection lost after sending as
a failure to connect, and lets aiohttp resend a PUT or DELETE by itself.
"""

from typing import Any

import aiohttp
import httpx
from aiohttp.connector import Connection
from yarl import URL

from planbridge.backends.http.connecting import (
    KEEPALIVE_SECONDS,
    ReplyTooLarge,
    tls_context,
    why_not_connected,
)
from planbridge.backends.http.proxies import Proxies


class _NotConnected(Exception):
    """It is not an aiohttp error or an `OSError`, so aiohttp passes it on unchanged."""


class _Connector(aiohttp.TCPConnector):
    """Marks each failure that comes before the request is sent. By their types, a tunnel that a
    proxy drops and a connection that is lost after a write cannot be told apart."""

    async def connect(self, req: aiohttp.ClientRequest, *args: Any, **kwargs: Any) -> Connection:
        try:
            return await super().connect(req, *args, **kwargs)
        except (aiohttp.ClientError, OSError) as error:
            raise _NotConnected(_cause(error, proxied=req.proxy is not None)) from error


def _cause(error: Exception, *, proxied: bool) -> str:
    if isinstance(error, aiohttp.ClientHttpProxyError):
        return f"the proxy answered {error.status}"
    wrapped = error.__cause__ if isinstance(error, aiohttp.ClientConnectorError) else None
    cause = why_not_connected(wrapped or error)
    return f"at the proxy, {cause}" if proxied else cause


class AiohttpTransport(httpx.AsyncBaseTransport):
    """Raises `httpx.ConnectError` only where nothing was sent. Stops reading a reply, after
    decompression, past the request's `max_reply_bytes` extension. That is an error, unless the
    `truncate_reply` extension is true."""

    def __init__(self) -> None:
        self._session: aiohttp.ClientSession | None = None
        self._proxies = Proxies()

    async def handle_async_request(self, request: httpx.Request) -> httpx.Response:
        session, url, extensions = self._session or self._open(), request.url, request.extensions
        proxy = self._proxies.for_url(url)
        path, _, query = (extensions.get("target") or url.raw_path).decode().partition("?")
        room, chunks = extensions["max_reply_bytes"], []
        try:
            async with session.request(
                request.method,
                URL.build(
                    scheme=url.scheme,
                    authority=url.netloc.decode(),
                    path=path,
                    query_string=query,
                    encoded=True,
                ),
                headers=[(name.decode(), value.decode()) for name, value in request.headers.raw],
                skip_auto_headers=["Content-Type"],
                data=None if request.method == "GET" else request.content or None,
                allow_redirects=False,
                timeout=aiohttp.ClientTimeout(connect=extensions["timeout"]["connect"]),
                ssl=tls_context() if "https" in (url.scheme, proxy and proxy.scheme) else True,
                proxy=proxy,
            ) as reply:
                if reply.status == 407 and proxy and url.scheme == "http":
                    raise _NotConnected("the proxy answered 407")
                while chunk := await reply.content.readany():
                    if (room := room - len(chunk)) < 0:
                        if extensions.get("truncate_reply"):
                            break
                        raise ReplyTooLarge
                    chunks.append(chunk)
        except _NotConnected as error:
            raise httpx.ConnectError(str(error)) from error
        except (aiohttp.ClientError, OSError) as error:
            raise httpx.ReadError(type(error).__name__) from error
        headers = [pair for pair in reply.raw_headers if pair[0].lower() != b"content-encoding"]
        body = httpx.ByteStream(b"".join(chunks))
        return httpx.Response(reply.status, headers=headers, stream=body)

    def is_direct(self, url: httpx.URL) -> bool:
        """Whether it reaches this URL without a proxy."""
        try:
            return self._proxies.for_url(url) is None
        except httpx.ConnectError:  # each request reports it
            return False

    def _open(self) -> aiohttp.ClientSession:
        self._session = aiohttp.ClientSession(
            connector=_Connector(limit=0, keepalive_timeout=KEEPALIVE_SECONDS),
            cookie_jar=aiohttp.DummyCookieJar(),
        )
        # There is no public switch for the silent resend. A test fails if this stops working.
        self._session._retry_connection = False
        return self._session

    async def aclose(self) -> None:
        if self._session:
            await self._session.close()
