import asyncio
import gzip
import socket
from contextlib import AsyncExitStack

import pytest
from starlette.responses import JSONResponse, PlainTextResponse
from starlette.routing import Route

from planbridge.backends.call_context import CallContext, Role, WriteInProgress
from planbridge.backends.host import Host
from planbridge.backends.http.client import VendorClient, route
from planbridge.backends.http.pacing import Breaker, RateWindow
from planbridge.backends.http.replies import refusal_by_status
from planbridge.backends.settings import Credential, VendorSettings
from planbridge.domain import errors
from planbridge.sandbox.base import Fault, Simulator
from planbridge.sandbox.loopback import serve

TOKEN = "vendor-token-0123456789"


class Settings(VendorSettings):
    token: Credential


class Vendor(Simulator):
    kind = "test"
    busy = most_busy = 0

    def routes(self):
        async def thing(request):
            self.busy += 1
            self.most_busy = max(self.most_busy, self.busy)
            await asyncio.sleep(0.005)
            self.busy -= 1
            return JSONResponse({"ok": True})

        return [Route("/thing", thing, methods=["GET", "POST", "PUT"])]

    def settings(self, base_url):
        return {}

    def unknown_route(self, request, status):
        return PlainTextResponse("", status)


@pytest.fixture
def vendor():
    return Vendor()


@pytest.fixture
async def connect(vendor, call):
    async with AsyncExitStack() as stack:
        served = await stack.enter_async_context(serve(vendor))

        def connect(url=served, workers=1, **settings):
            client = VendorClient(
                "shop",
                Settings(kind="test", token=TOKEN, **settings),
                Host(database=None, workers=workers),
                url=url,
                headers={"authorization": f"Bearer {TOKEN}"},
                refusal=refusal_by_status,
            )
            stack.push_async_callback(client.close)
            return client

        yield connect


@pytest.mark.parametrize("fault", [Fault(status=500), Fault(status=429), Fault(drop=True)])
async def test_a_read_is_retried(vendor, connect, fault):
    vendor.inject(fault)
    assert (await connect().get("/thing")).json(dict) == {"ok": True}
    assert len(vendor.requests) == 2


async def test_a_read_is_tried_three_times_at_most(vendor, connect):
    vendor.inject(Fault(status=502), times=10)
    with pytest.raises(errors.VendorUnavailable):
        await connect().get("/thing")
    assert len(vendor.requests) == 3


@pytest.mark.parametrize(
    "fault",
    [
        Fault(status=500),
        Fault(status=503),
        Fault(status=408),
        Fault(drop=True),
        Fault(delay=30),
        Fault(status=303, headers={"location": "/thing"}),
        Fault(status=200, body=b"x" * 2000),
    ],
)
async def test_a_write_with_no_usable_answer_is_unknown_and_is_not_resent(vendor, connect, fault):
    vendor.inject(fault)
    client = connect(timeout_seconds=0.5 if fault.delay else 10, max_reply_bytes=1024)
    with pytest.raises(errors.OutcomeUnknown):
        await client.send("POST", "/thing", json={})
    assert len(vendor.requests) == 1


@pytest.mark.parametrize("method", ["POST", "PUT", "DELETE"])
async def test_a_write_is_not_resent_when_a_kept_connection_closes_under_it(connect, call, method):
    seen = []

    async def answer_reads_only(reader, writer):
        seen.append("connected")
        while (head := await reader.readuntil(b"\r\n\r\n")).startswith(b"GET"):
            writer.write(b"HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\n{}")
        seen.append(head.split()[0].decode())
        writer.close()

    async with await asyncio.start_server(answer_reads_only, "127.0.0.1", 0) as server:
        client = connect(f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}")
        call.write = WriteInProgress()
        await client.get("/thing")
        with pytest.raises(errors.OutcomeUnknown):
            await client.send(method, "/thing")
    assert seen == ["connected", method]


async def test_a_write_is_resent_after_a_429(vendor, connect):
    vendor.inject(Fault(status=429, headers={"retry-after": "0"}))
    assert (await connect().send("POST", "/thing", json={})).status == 200
    assert len(vendor.requests) == 2


@pytest.mark.parametrize("method", ["GET", "POST"])
async def test_a_refused_connection_is_a_definite_failure(connect, method):
    with socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        client = connect(f"http://127.0.0.1:{unlistening.getsockname()[1]}")
        with pytest.raises(errors.VendorUnavailable, match=r"reached \(the connection was refused"):
            await client.send(method, "/thing")


@pytest.mark.parametrize("retry_after", ["120", "Fri, 01 Jan 2100 00:00:00 GMT"])
async def test_retry_after_holds_every_call_back(vendor, connect, retry_after):
    vendor.inject(Fault(status=429, headers={"retry-after": retry_after}))
    client = connect()
    for _ in range(2):
        with pytest.raises(errors.VendorRateLimited):
            await client.get("/thing")
    assert len(vendor.requests) == 1


async def test_a_redirect_is_not_followed(vendor, connect):
    vendor.inject(Fault(status=307, headers={"location": "/thing"}))
    with pytest.raises(errors.VendorBadResponse, match="redirect"):
        await connect().get("/thing")
    assert len(vendor.requests) == 1


async def test_the_size_cap_counts_decompressed_bytes(vendor, connect):
    packed = Fault(
        status=200, body=gzip.compress(b"0" * 5000), headers={"content-encoding": "gzip"}
    )
    vendor.inject(packed, times=2)
    assert (await connect().get("/thing")).body == b"0" * 5000
    with pytest.raises(errors.VendorBadResponse, match="1024 bytes"):
        await connect(max_reply_bytes=1024).get("/thing")


async def test_concurrency_is_bounded(vendor, connect):
    client = connect(max_concurrency=3)
    await asyncio.gather(*(client.get("/thing") for _ in range(12)))
    assert (vendor.most_busy <= 3, len(vendor.requests)) == (True, 12)


async def test_a_failing_vendor_is_left_alone(vendor, connect):
    vendor.chaos = lambda _: Fault(status=500)
    client = connect()
    for _ in range(5):
        with pytest.raises(errors.OutcomeUnknown):
            await client.send("POST", "/thing")
    with pytest.raises(errors.VendorUnavailable, match="paused"):
        await client.send("POST", "/thing")
    assert len(vendor.requests) == 5


async def test_anonymous_failures_do_not_pause_a_merchants_writes(vendor, connect, call):
    client = connect()
    vendor.inject(Fault(status=500), times=5)
    call.role = Role.ANONYMOUS
    for _ in range(3):
        with pytest.raises(errors.VendorUnavailable):
            await client.get("/thing")
    call.role, call.write = Role.MERCHANT, WriteInProgress()
    assert ((await client.send("POST", "/thing")).status, len(vendor.requests)) == (200, 6)


async def test_anonymous_traffic_stands_back_after_the_vendors_own_429(vendor, connect, call):
    client = connect(timeout_seconds=2)
    vendor.inject(Fault(status=429))
    call.role = Role.ANONYMOUS
    with pytest.raises(errors.VendorRateLimited):
        await client.get("/thing")
    call.role, call.write = Role.MERCHANT, WriteInProgress()
    assert ((await client.send("POST", "/thing")).status, len(vendor.requests)) == (200, 2)


def test_an_open_breaker_tries_one_request_and_closes_if_it_works():
    breaker = Breaker()
    for _ in range(5):
        breaker.failed(0)
    assert [breaker.admits(now) for now in (1, 6, 6)] == [False, True, False]
    breaker.succeeded()
    assert breaker.admits(6)


async def test_anonymous_traffic_leaves_rate_for_writes(vendor, connect, call):
    client = connect(requests_per_minute=20, workers=2)
    call.role = Role.ANONYMOUS
    results = await asyncio.gather(
        *(client.get("/thing") for _ in range(30)), return_exceptions=True
    )
    assert sum(isinstance(result, errors.VendorRateLimited) for result in results) == 25
    call.role, call.write = Role.MERCHANT, WriteInProgress()
    await asyncio.gather(*(client.send("POST", "/thing") for _ in range(5)))
    assert len(vendor.requests) == 10


def test_no_minute_holds_more_than_the_limit():
    window = RateWindow(10)
    call = CallContext(Role.MERCHANT, write=WriteInProgress())
    sent = [now for now in range(300) if not window.take(now, call)]
    assert len(sent) == 50
    assert max(sum(start <= now < start + 60 for now in sent) for start in range(300)) == 10


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (b'{"message": "Too dear", "meta": {"id": "1"}}', ": Too dear"),
        (b'{"errors": {"name": ["is blank", "is short"]}}', ": name is blank; name is short"),
        (b"Too\ndear\x00", ": Too dear"),
        (b"<html><head><title>x</title></head><p>Too &amp; <b>dear</b></p>", ": Too & dear"),
        (b"", "."),
        (b"\xff\xfd", ": \ufffd\ufffd"),
    ],
)
async def test_a_refusal_carries_the_vendors_message(vendor, connect, body, message):
    vendor.inject(Fault(status=422, body=body))
    with pytest.raises(errors.VendorRejected) as refused:
        await connect().send("POST", "/thing")
    assert str(refused.value) == f"shop answered 422{message}"


async def test_a_vendors_message_loses_secrets_and_personal_data(vendor, connect, call):
    text = f"Key {TOKEN} may not bill ann@example.com, +57 300 123 4567, Ann of Annapolis"
    vendor.inject(Fault(status=400, body=text.encode()))
    call.private.add("Ann")
    with pytest.raises(errors.VendorRejected) as refused:
        await connect().get("/thing")
    assert str(refused.value).replace("[redacted]", "_") == (
        "shop answered 400: Key _ may not bill _, _, _ of Annapolis"
    )


@pytest.mark.parametrize("given", ["../x", "..", "a?b=c", "a/b", "a%2Fb", "a#b", "", "a\n", "é"])
def test_an_id_cannot_change_the_route(given):
    with pytest.raises(errors.NotFound):
        route("/things/{}", given)


async def test_query_values_stay_values(vendor, connect):
    await connect().get("/thing", {"q": "a&b=c #+%\r\n", "on": True, "off": None, "s": ["x", "y"]})
    assert vendor.requests[0].query_string == "q=a%26b%3Dc%20%23%2B%25%0D%0A&on=true&s=x&s=y"
