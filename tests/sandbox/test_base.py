import httpx
import pytest
from starlette.responses import JSONResponse, PlainTextResponse
from starlette.routing import Route

from planbridge.sandbox.base import Fault, Simulator
from planbridge.sandbox.loopback import serve


class Counter(Simulator):
    kind = "counter"
    count = 0

    def routes(self):
        async def add(request):
            self.count += (await request.json())["n"]
            return JSONResponse(self.count)

        return [Route("/add", add, methods=["POST"])]

    def settings(self, base_url):
        return {"base_url": base_url}

    def unknown_route(self, request, status):
        return PlainTextResponse("no such route", status)


@pytest.fixture
def counter():
    return Counter()


@pytest.fixture
async def client(counter):
    async with serve(counter) as url, httpx.AsyncClient(base_url=url, trust_env=False) as client:
        yield client


async def test_requests_are_logged_as_sent(counter, client):
    reply = await client.post("/a%2Fb?x=1", json={"n": 2})
    assert (reply.status_code, reply.text) == (404, "no such route")
    [request] = counter.requests
    assert (request.path, request.query, request.json) == ("/a%2Fb", {"x": "1"}, {"n": 2})


@pytest.mark.parametrize(("after", "count"), [(False, 0), (True, 2)])
async def test_a_reply_is_dropped_before_or_after_the_write(counter, client, after, count):
    counter.inject(Fault(drop=True, after=after))
    with pytest.raises(httpx.TransportError):
        await client.post("/add", json={"n": 2})
    assert counter.count == count


async def test_an_injected_fault_is_used_up(counter, client):
    counter.inject(Fault(status=503), method="POST", path="/add")
    statuses = [(await client.post("/add", json={"n": 1})).status_code for _ in range(2)]
    assert (statuses, counter.count) == ([503, 200], 1)
