"""An httpx transport on aiohttp, whose connection pool stays fast when calls queue.

The httpx-aiohttp package cannot be used for writes: it reports a connection lost after sending as
a failure to connect, and lets aiohttp resend a PUT or DELETE by itself.
"""

import ssl
from functools import cache

import aiohttp
import httpx
from yarl import URL

# Under the five seconds after which many servers close an idle connection. A write sent on a
# connection that is being closed has an unknown outcome.
_KEEPALIVE_SECONDS = 4


class ReplyTooLarge(httpx.TransportError):
    pass


@cache
def _tls() -> ssl.SSLContext:
    return httpx.create_ssl_context()


@cache
def _timeout(connect: float | None) -> aiohttp.ClientTimeout:
    return aiohttp.ClientTimeout(connect=connect)


def _origin(url: httpx.URL) -> str:
    return f"{url.scheme}://{url.netloc.decode()}"


class AiohttpTransport(httpx.AsyncBaseTransport):
    """Raises `httpx.ConnectError` only where nothing was sent. Stops reading a reply, after
    decompression, past the request's `max_reply_bytes` extension."""

    def __init__(self) -> None:
        self._session: aiohttp.ClientSession | None = None

    async def handle_async_request(self, request: httpx.Request) -> httpx.Response:
        session = self._session or self._open()
        room = request.extensions["max_reply_bytes"]
        target = request.extensions.get("target") or request.url.raw_path
        chunks = []
        try:
            async with session.request(
                request.method,
                URL(_origin(request.url) + target.decode(), encoded=True),
                headers=[(name.decode(), value.decode()) for name, value in request.headers.raw],
                data=None if request.method == "GET" else request.content or None,
                allow_redirects=False,
                timeout=_timeout(request.extensions["timeout"]["connect"]),
                ssl=_tls() if request.url.scheme == "https" else True,
            ) as reply:
                while chunk := await reply.content.readany():
                    if (room := room - len(chunk)) < 0:
                        raise ReplyTooLarge("the reply is too large")
                    chunks.append(chunk)
        except (aiohttp.ClientConnectorError, aiohttp.ConnectionTimeoutError) as error:
            raise httpx.ConnectError(type(error).__name__) from error
        except (aiohttp.ClientError, OSError) as error:
            raise httpx.ReadError(type(error).__name__) from error
        headers = [pair for pair in reply.raw_headers if pair[0].lower() != b"content-encoding"]
        stream = httpx.ByteStream(b"".join(chunks))
        return httpx.Response(reply.status, headers=headers, stream=stream)

    def _open(self) -> aiohttp.ClientSession:
        self._session = aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(limit=0, keepalive_timeout=_KEEPALIVE_SECONDS),
            cookie_jar=aiohttp.DummyCookieJar(),
            skip_auto_headers=["Content-Type"],
        )
        # There is no public switch for the silent resend. A test fails if this stops working.
        self._session._retry_connection = False
        return self._session

    async def aclose(self) -> None:
        if self._session:
            await self._session.close()
