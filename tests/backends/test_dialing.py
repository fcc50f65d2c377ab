"""Connecting to a name, with a resolver that gives only ports on loopback."""

import asyncio
import socket
import ssl
from contextlib import AsyncExitStack

import httpx
import pytest
import trustme

from planbridge.backends.http.dialing import Dialer

NAME = "vendor.localhost"


class Resolver:
    def __init__(self):
        self.ports, self.lookups, self.may_answer = [], 0, asyncio.Event()
        self.may_answer.set()

    async def __call__(self, host, port, **_):
        self.lookups += 1
        await self.may_answer.wait()
        if not self.ports:
            raise socket.gaierror(socket.EAI_NONAME, "unknown")
        return [(socket.AF_INET, socket.SOCK_STREAM, 0, "", ("127.0.0.1", p)) for p in self.ports]


@pytest.fixture
async def resolver(monkeypatch):
    monkeypatch.setattr(asyncio.get_running_loop(), "getaddrinfo", resolver := Resolver())
    return resolver


class Peer(asyncio.Protocol):
    """Hangs up at once."""

    def connection_made(self, transport):
        self.port = transport.get_extra_info("peername")[1]
        transport.abort()


@pytest.fixture
async def listen():
    async with AsyncExitStack() as stack:

        async def listen(protocol=asyncio.Protocol, tls=None):
            loop = asyncio.get_running_loop()
            server = await loop.create_server(protocol, "127.0.0.1", 0, ssl=tls)
            stack.callback(server.close)
            return server.sockets[0].getsockname()[1]

        yield listen


def dialer(scheme="http", seconds=10):
    return Dialer(httpx.URL(f"{scheme}://{NAME}"), seconds)


async def test_a_burst_shares_one_lookup_and_takes_the_addresses_in_turn(resolver, listen):
    resolver.ports, shop = [await listen(), await listen()], dialer()
    made = await asyncio.gather(*(shop.connect(Peer) for _ in range(4)))
    assert ([peer.port for peer in made], resolver.lookups) == (resolver.ports * 2, 1)


async def test_a_failed_lookup_is_shared_and_not_kept(resolver, listen):
    shop = dialer()
    errors = await asyncio.gather(*(shop.connect(Peer) for _ in range(4)), return_exceptions=True)
    assert ({str(e) for e in errors}, resolver.lookups) == ({"the host name was not found"}, 1)
    resolver.ports = [await listen()]
    assert [(await shop.connect(Peer)).port] == resolver.ports


async def test_a_lookup_that_outlasts_one_request_serves_the_next(resolver, listen):
    resolver.ports, shop = [await listen()], dialer()
    resolver.may_answer.clear()
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(shop.connect(Peer), 0.01)
    resolver.may_answer.set()
    assert ([(await shop.connect(Peer)).port], resolver.lookups) == (resolver.ports, 1)


async def test_connecting_has_a_timeout(resolver):
    resolver.may_answer.clear()
    with pytest.raises(httpx.ConnectError, match="connecting timed out"):
        await dialer(seconds=0.01).connect(Peer)


async def test_an_address_that_fails_the_handshake_is_passed_over(
    resolver, listen, monkeypatch, tmp_path
):
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert(NAME).configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    resolver.ports = [await listen(Peer), await listen(tls=tls)]
    assert (await dialer("https").connect(Peer)).port == resolver.ports[1]
