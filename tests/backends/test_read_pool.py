"""Reads over kept connections, against a server on loopback that sends exactly the given bytes."""

import asyncio
import gzip
import zlib
from collections import deque
from contextlib import AsyncExitStack, suppress

import httpx
import pytest

from planbridge.backends.http import read_pool
from planbridge.backends.http.connecting import ReplyTooLarge
from planbridge.backends.http.read_pool import ReadPool
from planbridge.backends.http.transport import AiohttpTransport

LIMIT = 2000
BODY = b'{"price": "19.99"}'
OK = b"HTTP/1.1 200 OK\r\n"
CHUNKED = OK + b"transfer-encoding: chunked\r\n\r\n"
CLOSE = object()


def sized(body=BODY, *headers, line=OK):
    more = b"".join(header + b"\r\n" for header in headers)
    return line + more + b"content-length: %d\r\n\r\n%b" % (len(body), body)


def packed(body, encoding=b"gzip"):
    return sized(body, b"content-encoding: " + encoding)


class Server:
    """Answers each request with its next script. Once those run out, it echoes the path."""

    def __init__(self):
        self.scripts = deque()
        self.heads = []
        self.writers = []
        self.hung_up = asyncio.Event()

    async def connected(self, reader, writer):
        self.writers.append(writer)
        with suppress(OSError, asyncio.IncompleteReadError):
            while not writer.is_closing():
                self.heads.append(head := await reader.readuntil(b"\r\n\r\n"))
                for step in self.scripts.popleft() if self.scripts else [sized(head.split()[1])]:
                    if step is CLOSE:
                        writer.close()
                    else:
                        writer.write(step)
                    for _ in range(3):  # so that the client reads each piece by itself
                        await asyncio.sleep(0)
        writer.close()
        self.hung_up.set()


@pytest.fixture
async def server():
    server = Server()
    async with await asyncio.start_server(server.connected, "127.0.0.1", 0) as listener:
        server.url = httpx.URL(f"http://127.0.0.1:{listener.sockets[0].getsockname()[1]}")
        yield server


@pytest.fixture
async def pool(server):
    pool = ReadPool(server.url, 10, LIMIT)
    yield pool
    pool.close()


async def body_of(pool, path="/thing"):
    return (await pool.get(path, {}))[2]


async def through_aiohttp(server):
    extensions = {"timeout": {"connect": 10}, "max_reply_bytes": LIMIT}
    async with AsyncExitStack() as stack:
        transport = await stack.enter_async_context(AiohttpTransport())
        request = httpx.Request("GET", server.url, extensions=extensions)
        response = await transport.handle_async_request(request)
        return response.status_code, await response.aread()


WHOLE = {
    "sized": [sized()],
    "chunked": [CHUNKED + b"4\r\n%b\r\ne;x=y\r\n%b\r\n0\r\n\r\n" % (BODY[:4], BODY[4:])],
    "with a trailer": [CHUNKED + b"12\r\n%b\r\n0\r\ncontent-encoding: gzip\r\n\r\n" % BODY],
    "spaces after a chunk's size": [CHUNKED + b"12  \r\n%b\r\n0\r\n\r\n" % BODY],
    "until closed": [b"HTTP/1.0 200 OK\r\n\r\n" + BODY, CLOSE],
    "sized and closed": [sized(BODY, b"connection: close"), CLOSE],
    "after early hints": [b"HTTP/1.1 103 Hints\r\ncontent-encoding: gzip\r\n\r\n" + sized()],
    "bare line feeds": [b"HTTP/1.1 200 OK\ncontent-length: 18\n\n" + BODY],
    "no reason": [sized(line=b"HTTP/1.1 200\r\n")],
    "odd header values": [sized(BODY, b"x-name: Caf\xe9", b"x-bell: \x07", b"x-empty:")],
    "folded header": [sized(BODY, b"x-long: one\r\n two")],
    "gzip": [packed(gzip.compress(BODY))],
    "gzip in two members": [packed(gzip.compress(BODY[:5]) + gzip.compress(BODY[5:]))],
    "gzip and a line feed": [packed(gzip.compress(BODY) + b"\n")],
    "deflate": [packed(zlib.compress(BODY), b"deflate")],
    "bare deflate": [packed(zlib.compress(BODY, wbits=-15), b"deflate")],
    "identity": [packed(BODY, b"identity")],
}


@pytest.mark.parametrize("script", WHOLE.values(), ids=WHOLE)
async def test_a_reply_is_read_as_aiohttp_reads_it_in_any_pieces(server, pool, script):
    reply, *rest = script
    server.scripts += [script, script, [*(bytes([byte]) for byte in reply), *rest]]
    assert await through_aiohttp(server) == (200, BODY)
    for _ in range(2):
        status, _, body = await pool.get("/thing", {})
        assert (status, body) == (200, BODY)
    assert await body_of(pool, "/next") == b"/next"


BROKEN = {
    "nothing": [CLOSE],
    "half a head": [OK + b"content-", CLOSE],
    "a short body": [sized()[:-1], CLOSE],
    "no last chunk": [CHUNKED + b"12\r\n%b\r\n" % BODY, CLOSE],
    "a short body, oddly announced": [OK + b"Content-Length : 5\r\n\r\nhel", CLOSE],
    "no last chunk, oddly announced": [OK + b"Transfer-Encoding : chunked\r\n\r\n1\r\nh", CLOSE],
    "only early hints": [b"HTTP/1.1 103 Hints\r\n\r\n", CLOSE],
    "not HTTP": [b"220 mail.example ready\r\n"],
    "two lengths": [sized(BODY, b"content-length: 3")],
    "a length and chunks": [sized(b"0\r\n\r\n", b"transfer-encoding: chunked")],
    "a bad chunk": [CHUNKED + b"zz\r\n"],
    "an upgrade": [b"HTTP/1.1 101 X\r\nconnection: upgrade\r\nupgrade: other\r\n\r\n"],
    "short gzip": [packed(gzip.compress(BODY)[:-4])],
    "endless gzip members": [packed(gzip.compress(b"") * 10_000)],
    "not gzip": [packed(BODY)],
}


@pytest.mark.parametrize("script", BROKEN.values(), ids=BROKEN)
async def test_a_broken_reply_is_never_taken_for_a_whole_one(server, pool, script):
    server.scripts.append(script)
    with pytest.raises(httpx.ReadError):
        await body_of(pool)
    assert await body_of(pool, "/next") == b"/next"


TOO_LARGE = {
    "sized": [sized(b"0" * (LIMIT + 1))],
    "endless": [OK + b"\r\n" + b"0" * 300_000],
    "an endless header": [OK + b"x: " + b"0" * 300_000],
    "gzip": [packed(gzip.compress(b"0" * 1_000_000))],
    "gzip in many members": [packed(gzip.compress(b"0" * 100) * 21)],
}


@pytest.mark.parametrize("script", TOO_LARGE.values(), ids=TOO_LARGE)
async def test_a_reply_over_the_limit_is_refused(server, pool, script):
    server.scripts += [script, [packed(gzip.compress(b"0" * LIMIT))]]
    with pytest.raises(ReplyTooLarge):
        await body_of(pool)
    assert await body_of(pool) == b"0" * LIMIT


async def test_a_reply_without_a_body_ends_at_its_head(server, pool):
    server.scripts.append([b"HTTP/1.1 204 No Content\r\nX-Total-Count: 7 \r\n\r\n"])
    status, headers, body = await pool.get("/thing", {})
    assert (status, headers["x-total-count"], body) == (204, "7", b"")
    assert "x-total-count" not in (await pool.get("/next", {}))[1]
    assert len(server.writers) == 1


@pytest.mark.parametrize("extra", [sized(b"stray"), b"stray", b"HTTP/1.1 2"])
@pytest.mark.parametrize("at_once", [True, False])
async def test_bytes_after_a_reply_never_answer_the_next_request(server, pool, extra, at_once):
    server.scripts.append([sized() + extra] if at_once else [sized()])
    assert await body_of(pool) == BODY
    if not at_once:
        server.writers[0].write(extra)
    await server.hung_up.wait()
    assert await body_of(pool, "/next") == b"/next"


async def test_a_late_reply_never_answers_the_next_request(server, pool):
    server.scripts.append([])
    slow = asyncio.create_task(body_of(pool))
    while not server.heads:  # noqa: ASYNC110
        await asyncio.sleep(0)
    slow.cancel()
    server.writers[0].write(sized(b"late"))
    assert await body_of(pool, "/next") == b"/next"
    assert (slow.cancelled(), len(server.writers)) == (True, 2)


async def test_requests_at_once_each_get_their_own_reply_on_kept_connections(server, pool):
    for turn in range(5):
        paths = [f"/{turn}/{number}" for number in range(20)]
        bodies = await asyncio.gather(*(body_of(pool, path) for path in paths))
        assert bodies == [path.encode() for path in paths]
    assert len(server.writers) == 20


async def test_an_idle_connection_is_closed(server, pool, monkeypatch):
    monkeypatch.setattr(read_pool, "KEEPALIVE_SECONDS", 0.01)
    await body_of(pool)
    await server.hung_up.wait()
    assert (await body_of(pool, "/next"), len(server.writers)) == (b"/next", 2)


async def test_closing_the_pool_closes_a_connection_that_was_in_use(server, pool):
    reading = asyncio.create_task(body_of(pool))
    await asyncio.sleep(0)
    pool.close()
    assert await reading == b"/thing"
    await server.hung_up.wait()


async def test_a_header_takes_the_place_of_an_earlier_one_in_any_case(server, pool):
    await pool.get("?a=%20ñ", {"Host": "shop.example", "x-key": "old", "X-Key": "ñ"})
    assert server.heads[0].decode().lower().splitlines() == [
        "get /?a=%20ñ http/1.1",
        "host: shop.example",
        "accept-encoding: gzip, deflate",
        "x-key: ñ",
        "",
    ]


@pytest.mark.parametrize(
    ("target", "headers"),
    [
        ("/a b", {}),
        ("/a HTTP/1.1\r\nx: y", {}),
        ("/", {"x": "1\r\ny: 2"}),
        ("/", {"x": "1\n"}),
        ("/", {"x": "\0"}),
        ("/", {"x y": "1"}),
    ],
)
async def test_text_cannot_add_a_line_to_a_request(server, pool, target, headers):
    with pytest.raises(ValueError, match="HTTP forbids"):
        await pool.get(target, headers)
    assert server.writers == []
