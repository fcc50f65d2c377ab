"""A real process, capped at 512 MB, answers each oversized request by the limit's name."""

import asyncio
import json

import psutil
import pytest

from tests.api.test_limits import DOUBLING
from tests.server.processes import PLANS, serving, write_config

OFFERS = "query($t: [OfferTargetInput!]!) { subscriptionOffers(targets: $t) { available } }"
PAGE = "subscriptionPlans(first: 100) { nodes { options { plan { options { name } } } } }"
BODIES = {
    "body_bytes": " " * 600_000,
    "json_depth": "[" * 500_000,
    "tokens": json.dumps({"query": "{" + "a " * 250_000 + "}"}),
    "depth": json.dumps({"query": "{a" * 2000 + "}" * 2000}),
    "fields": json.dumps({"query": DOUBLING}),
    "aliases": json.dumps({"query": "{" + "".join(f" a{i}:__typename" for i in range(999)) + "}"}),
    "cost": json.dumps({"query": "{" + "".join(f" a{i}:{PAGE}" for i in range(50)) + "}"}),
    "list_length": json.dumps({"query": OFFERS, "variables": {"t": [{"productId": 1}] * 25_000}}),
}

pytestmark = pytest.mark.skipif(not psutil.LINUX, reason="only Linux can cap another process")


async def endless_header(url):
    reader, writer = await asyncio.open_connection(url.host, url.port)
    writer.write(b"GET /graphql HTTP/1.1\r\nx: " + b"a" * 66_000)
    answer = await reader.read()
    writer.close()
    return answer


@pytest.mark.long
async def test_oversized_requests_are_refused_within_the_memory_cap(tmp_path, new_sqlite):
    write_config(tmp_path, new_sqlite())
    async with serving(tmp_path) as gateway:
        psutil.Process(gateway.process.pid).rlimit(psutil.RLIMIT_DATA, (512 * 2**20,) * 2)

        async def refused(limit, body):
            headers = {"content-type": "application/json"}
            reply = await gateway.http.post("/graphql", content=body, headers=headers)
            [error] = reply.json()["errors"]
            assert error["extensions"]["code"] == "LIMIT_EXCEEDED"
            assert f"({limit})" in error["message"]

        await asyncio.gather(*(refused(*case) for case in [*BODIES.items()] * 4))
        assert (await endless_header(gateway.http.base_url)).startswith(b"HTTP/1.1 431")
        large = await gateway.execute(PLANS + " " * 200_000, {"x-padding": "a" * 30_000})
        assert large == {"data": {"subscriptionPlans": {"nodes": []}}}
        assert gateway.events("unexpected_error") == []
