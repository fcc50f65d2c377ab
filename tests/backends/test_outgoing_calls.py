"""Calls through a proxy, over TLS, and with replies in other encodings. All are on loopback."""

import asyncio
import base64
import codecs
import os
import re
import ssl
from contextlib import AsyncExitStack, suppress

import httpx
import pytest
import trustme

from planbridge.backends.host import Host
from planbridge.backends.http.client import VendorClient
from planbridge.backends.http.proxies import Proxies
from planbridge.backends.http.replies import refusal_by_status
from planbridge.backends.settings import VendorSettings
from planbridge.domain import errors
from planbridge.sandbox.loopback import serve
from planbridge.server.endpoint.key_set import fetch_keys
from tests.server.issuer import Issuer

# A name for loopback that the gateway does not exempt from the proxy.
NAME = "vendor.localhost"


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name.startswith("SSL_CERT_"):
            monkeypatch.delenv(name)
    return monkeypatch


@pytest.fixture
async def stack():
    async with AsyncExitStack() as stack:
        yield stack


class Listener:
    greeting = b""

    def __init__(self):
        self.heads = []

    async def start(self, stack, tls=None):
        server = await asyncio.start_server(self._connected, "127.0.0.1", 0, ssl=tls)
        stack.callback(server.close)
        self.port = server.sockets[0].getsockname()[1]
        return self

    async def _connected(self, reader, writer):
        writer.write(self.greeting)
        with suppress(OSError, asyncio.IncompleteReadError):
            self.heads.append((await reader.readuntil(b"\r\n\r\n")).decode())
            await self.answer(reader, writer)
        writer.close()


class Vendor(Listener):
    status, content_type, body = 200, "application/json", b'{"ok": true}'

    async def answer(self, reader, writer):
        if self.status:
            head = f"HTTP/1.1 {self.status} X\r\ncontent-type: {self.content_type}\r\n"
            head += f"connection: close\r\ncontent-length: {len(self.body)}\r\n\r\n"
            writer.write(head.encode() + self.body)


class Proxy(Listener):
    """Whichever host it is asked for, it connects to that port on loopback."""

    refusal = None

    async def answer(self, reader, writer):
        if self.refusal is not None:
            writer.write(self.refusal)
            return
        head = self.heads[-1]
        onward = await asyncio.open_connection("127.0.0.1", re.search(r":(\d+)", head)[1])
        if head.startswith("CONNECT"):
            writer.write(b"HTTP/1.1 200 OK\r\n\r\n")
        else:
            onward[1].write(re.sub(r"http://[^/]+", "", head, count=1).encode())
        await asyncio.gather(self._copy(reader, onward[1]), self._copy(onward[0], writer))

    async def _copy(self, reader, writer):
        while data := await reader.read(65536):
            writer.write(data)
        writer.close()


@pytest.fixture
def tls(environment, tmp_path):
    """A server's context, from a private CA that SSL_CERT_FILE names."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    environment.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert(NAME, "127.0.0.1").configure_cert(context)
    return context


@pytest.fixture
async def proxy(stack, environment):
    proxy = await Proxy().start(stack)
    for name in ("HTTPS_PROXY", "http_proxy"):
        environment.setenv(name, f"http://me:p%40ss@127.0.0.1:{proxy.port}")
    return proxy


@pytest.fixture
def client(stack, call):
    def client(url):
        settings, host = VendorSettings(kind="test"), Host(database=None)
        headers = {"authorization": "Bearer vendor-token"}
        made = VendorClient(
            "shop", settings, host, url=url, headers=headers, refusal=refusal_by_status
        )
        stack.push_async_callback(made.close)
        return made

    return client


@pytest.mark.parametrize("method", ["GET", "POST"])
async def test_https_goes_through_a_tunnel_and_each_side_sees_only_its_password(
    stack, proxy, tls, client, method
):
    vendor = await Vendor().start(stack, tls)
    reply = await client(f"https://{NAME}:{vendor.port}").send(method, "/thing")
    assert reply.json(dict) == {"ok": True}
    [tunnel], [request] = proxy.heads, vendor.heads
    assert tunnel.startswith(f"CONNECT {NAME}:{vendor.port} ")
    password = base64.b64encode(b"me:p@ss").decode()
    assert (password in tunnel, "vendor-token" in tunnel) == (True, False)
    assert (password in request, "vendor-token" in request) == (False, True)


async def test_a_logins_keys_are_fetched_through_the_proxy(proxy):
    issuer = Issuer()
    issuer.sign("a", {})
    async with serve(issuer) as url:
        [key] = await fetch_keys(f"{url.replace('127.0.0.1', NAME)}/keys", Host(database=None))
    assert (key.key_id, len(proxy.heads)) == ("a", 1)


async def test_loopback_is_reached_directly(stack, proxy, client):
    vendor = await Vendor().start(stack)
    await client(f"http://127.0.0.1:{vendor.port}").get("/thing")
    assert (len(vendor.heads), proxy.heads) == (1, [])


@pytest.mark.parametrize("scheme", ["https", "http"])
@pytest.mark.parametrize("method", ["POST", "PUT", "DELETE"])
async def test_a_write_whose_reply_is_lost_is_sent_once(stack, proxy, tls, client, scheme, method):
    vendor = await Vendor().start(stack, tls if scheme == "https" else None)
    vendor.status = None
    with pytest.raises(errors.OutcomeUnknown):
        await client(f"{scheme}://{NAME}:{vendor.port}").send(method, "/thing")
    assert (len(proxy.heads), len(vendor.heads)) == (1, 1)


@pytest.mark.parametrize(
    ("scheme", "status", "cause"),
    [
        ("https", 407, "the proxy answered 407"),
        ("https", 502, "the proxy answered 502"),
        ("https", None, "at the proxy, the connection was refused or closed"),
        ("http", 407, "the proxy answered 407"),
    ],
)
async def test_a_write_that_the_proxy_turns_away_is_known_not_to_have_landed(
    stack, proxy, client, scheme, status, cause
):
    vendor = await Vendor().start(stack)
    proxy.refusal = b"HTTP/1.1 %d No\r\ncontent-length: 0\r\n\r\n" % status if status else b""
    with pytest.raises(errors.VendorUnavailable) as raised:
        await client(f"{scheme}://{NAME}:{vendor.port}").send("POST", "/thing")
    assert (str(raised.value), vendor.heads) == (f"shop could not be reached ({cause}).", [])


@pytest.mark.parametrize(
    ("no_proxy", "direct", "proxied"),
    [
        ("", ["localhost", "127.0.0.2:8001", "[::1]"], ["api.shop.example"]),
        ("*", ["api.shop.example", "192.0.2.1"], []),
        ("a.example, SHOP.example", ["shop.example", "api.shop.example"], ["myshop.example"]),
        (".shop.example *.b.example", ["shop.example", "a.b.example"], ["example"]),
        ("shop.example:443,b.example:81", ["shop.example"], ["shop.example:8443", "b.example"]),
        ("192.0.2.0/25,2001:db8::/32", ["192.0.2.9", "[2001:db8::1]"], ["192.0.2.200"]),
        ("192.0.2.1,[2001:db8::1]:443", ["192.0.2.1", "[2001:db8::1]"], ["192.0.2.11"]),
    ],
)
def test_no_proxy_names_what_is_reached_directly(environment, no_proxy, direct, proxied):
    """Only the choice is tested. Nothing connects."""
    environment.setenv("HTTPS_PROXY", "127.0.0.1:3128")
    environment.setenv("NO_PROXY", no_proxy)
    chosen = [str(Proxies().for_url(httpx.URL(f"https://{host}"))) for host in direct + proxied]
    assert chosen == ["None"] * len(direct) + ["http://127.0.0.1:3128"] * len(proxied)


def test_a_proxy_of_another_kind_is_named_and_not_bypassed(environment):
    environment.setenv("HTTPS_PROXY", "socks5://me:secret@127.0.0.1:1080")
    with pytest.raises(
        httpx.ConnectError, match=r"^HTTPS_PROXY is not an http:// or https:// URL$"
    ):
        Proxies().for_url(httpx.URL(f"https://{NAME}"))


@pytest.mark.parametrize(
    ("variable", "file", "cause"),
    [
        ("SSL_CERT_FILE", "missing.pem", "SSL_CERT_FILE names no file"),
        ("SSL_CERT_FILE", "text.pem", "SSL_CERT_FILE holds no certificate"),
        ("SSL_CERT_DIR", "missing", "SSL_CERT_DIR names no folder"),
        ("SSL_CERT_FILE", "other.pem", "the TLS certificate was refused"),
    ],
)
@pytest.mark.parametrize("method", ["GET", "POST"])
async def test_a_fault_of_trust_is_named_and_a_write_is_not_in_doubt(
    stack, tls, client, environment, tmp_path, variable, file, cause, method
):
    (tmp_path / "text.pem").write_text("hello")
    trustme.CA().cert_pem.write_to_path(tmp_path / "other.pem")
    environment.delenv("SSL_CERT_FILE")
    environment.setenv(variable, str(tmp_path / file))
    vendor = await Vendor().start(stack, tls)
    with pytest.raises(errors.VendorUnavailable, match=cause):
        await client(f"https://127.0.0.1:{vendor.port}").send(method, "/thing")
    assert vendor.heads == []


@pytest.mark.parametrize("method", ["GET", "POST"])
async def test_a_certificate_must_be_for_the_vendors_own_name(stack, tls, client, method):
    vendor = await Vendor().start(stack, tls)
    assert (await client(f"https://127.0.0.1:{vendor.port}").send(method, "/")).status == 200
    with pytest.raises(errors.VendorUnavailable, match="the TLS certificate was refused"):
        await client(f"https://localhost:{vendor.port}").send(method, "/")
    plain = await Vendor().start(stack)
    plain.greeting = b"HTTP/1.1 400 Bad Request\r\n\r\n"
    with pytest.raises(errors.VendorUnavailable, match="the TLS handshake failed"):
        await client(f"https://127.0.0.1:{plain.port}").send(method, "/")
    assert len(vendor.heads) == 1


TEXT = '{"message": "Café €5"}'


@pytest.mark.parametrize(
    ("charset", "body"),
    [
        ("", TEXT.encode("utf-8-sig")),
        ("", TEXT.encode("utf-16")),
        ("", TEXT.encode("utf-32")),
        ("; charset=utf-8", codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be")),
        ("; charset=utf-16", TEXT.encode("utf-16-be")),
        ("; charset=ISO-8859-1", TEXT.encode("cp1252")),
        (';Charset="iso-8859-15"', TEXT.encode("iso-8859-15")),
        ("; charset=latin1", TEXT.encode()),
        ("; charset=unheard-of", TEXT.encode()),
    ],
    ids=lambda value: value if isinstance(value, str) else value[:4].hex(),
)
async def test_a_reply_is_read_in_its_own_encoding(stack, client, charset, body):
    vendor = await Vendor().start(stack)
    vendor.content_type, vendor.body = f"application/json{charset}", body
    shop = client(f"http://127.0.0.1:{vendor.port}")
    assert (await shop.get("/thing")).json(dict) == {"message": "Café €5"}
    vendor.status = 422
    with pytest.raises(errors.VendorRejected, match="answered 422: Café €5"):
        await shop.send("POST", "/thing")


async def test_an_encoding_that_is_not_declared_is_not_guessed(stack, client):
    vendor = await Vendor().start(stack)
    vendor.body = TEXT.encode("cp1252")
    with pytest.raises(errors.VendorBadResponse):
        (await client(f"http://127.0.0.1:{vendor.port}").get("/thing")).json(dict)
