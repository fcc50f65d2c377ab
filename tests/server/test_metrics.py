import httpx
import pytest

from planbridge.sandbox.appstle import AppstleSimulator
from planbridge.sandbox.base import Fault
from planbridge.testing.gateway import WRITE_KEY
from tests.server.processes import CREATE, PLANS, samples

TOKEN = "metrics-token-0123456789abcdefghijklmnop"


async def scrape(gateway, name):
    return samples((await gateway.http.get("/metrics")).text, name)


async def test_requests_are_counted_by_operation_and_outcome(start_gateway):
    gateway = await start_gateway()
    for query in (PLANS, PLANS, "{ nonsense }"):
        await gateway.execute(query)
    await gateway.execute(CREATE, {"name": "Coffee"})
    await gateway.execute(CREATE, {"name": " "})
    await gateway.execute(PLANS, token="wrong")
    await gateway.http.get("/healthz")

    assert await scrape(gateway, "planbridge_requests_total") == {
        ("query", "ok"): 2,
        ("mutation", "ok"): 1,
        ("mutation", "invalid"): 1,
        ("none", "invalid"): 1,
        ("none", "unauthenticated"): 1,
    }
    assert await scrape(gateway, "planbridge_request_duration_seconds_count") == {
        ("query",): 2,
        ("mutation",): 2,
        ("none",): 2,
    }


async def test_each_attempt_at_a_vendor_is_counted_and_timed(start_gateway):
    shop = AppstleSimulator()
    gateway = await start_gateway(shop=shop)
    shop.inject(Fault(status=502, delay=0.03))
    assert "errors" not in await gateway.execute(PLANS)

    assert await scrape(gateway, "planbridge_vendor_calls_total") == {
        ("shop", "vendor_unavailable"): 1,
        ("shop", "ok"): len(shop.requests) - 1,
    }
    seconds = await scrape(gateway, "planbridge_vendor_call_duration_seconds_sum")
    assert seconds["shop",] >= 0.025


async def test_callers_cannot_add_label_values(start_gateway):
    gateway = await start_gateway()
    for number in range(5):
        await gateway.execute(
            f'query Zz{number} {{ subscriptionPlans(backend: "zz") {{ totalCount }} }}'
        )
        await gateway.http.request("ZZ", f"/zz{number}")
    assert len(await scrape(gateway, "planbridge_requests_total")) == 1
    assert "zz" not in (await gateway.http.get("/metrics")).text.lower()


async def test_two_gateways_in_one_process_count_apart(start_gateway):
    busy, idle = await start_gateway(), await start_gateway()
    await busy.execute(PLANS)
    assert await scrape(busy, "planbridge_requests_total") == {("query", "ok"): 1}
    assert await scrape(idle, "planbridge_requests_total") == {}


@pytest.mark.parametrize(
    ("token", "peer", "headers", "status"),
    [
        (None, "127.0.0.1", {}, 200),
        (None, "::1", {}, 200),
        (None, "192.0.2.1", {}, 403),
        (None, "192.0.2.1", {"x-forwarded-for": "127.0.0.1"}, 403),
        (None, "127.0.0.1", {"x-forwarded-for": "192.0.2.1"}, 403),
        (TOKEN, "192.0.2.1", {"authorization": f"Bearer {TOKEN}"}, 200),
        (TOKEN, "127.0.0.1", {}, 401),
        (TOKEN, "127.0.0.1", {"authorization": f"Bearer {WRITE_KEY}"}, 401),
        (TOKEN, "127.0.0.1", {"authorization": b"Bearer \xe9"}, 401),
    ],
)
async def test_metrics_are_for_this_machine_or_the_holder_of_the_token(
    start_gateway, token, peer, headers, status
):
    gateway = await start_gateway(config={"server": {"metrics_token": token}})
    transport = httpx.ASGITransport(gateway.app, client=(peer, 1))
    async with httpx.AsyncClient(transport=transport) as http:
        reply = await http.get("http://127.0.0.1/metrics", headers=headers)
    assert reply.status_code == status
    assert ("planbridge_requests" in reply.text) == (status == 200)
