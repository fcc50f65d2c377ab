"""The merchant's side of events: a reader of the feed, and a receiver of webhooks."""

import asyncio
import json
import random
import secrets
from base64 import b64encode
from collections import Counter, defaultdict
from contextlib import asynccontextmanager, suppress
from datetime import UTC, datetime

from standardwebhooks import Webhook
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from planbridge.service.gateway import stop_task
from tools.external import Failed

_FEED = """query($after: String) { subscriptionEvents(first: 100, after: $after) {
  nodes { id type backend occurredAt source actor planId contractId chargeId changedFields }
  pageInfo { hasNextPage endCursor }
} }"""
_REFUSAL_RATE = 0.1
_MOST_REFUSALS = 2
"""Of one event. More would put its retry off by hours."""


class FeedReader:
    """Follows the cursor, as the manual says to."""

    def __init__(self):
        self.events = []
        self._cursor = None

    async def catch_up(self, ask):
        """Gives the new events. `ask` takes a query and its variables."""
        before, more = len(self.events), True
        while more:
            answer = await ask(_FEED, {"after": self._cursor})
            if "errors" in answer:
                raise Failed(f"The feed answered {answer['errors']}")
            page = answer["data"]["subscriptionEvents"]
            self.events += page["nodes"]
            self._cursor, more = page["pageInfo"]["endCursor"], page["pageInfo"]["hasNextPage"]
        return self.events[before:]

    @asynccontextmanager
    async def following(self, ask):
        async def follow():
            while True:
                await self.catch_up(ask)
                await asyncio.sleep(0.1)

        task = asyncio.create_task(follow())
        try:
            yield
        finally:
            await stop_task(task)
        if not task.cancelled():
            task.result()


class Receiver:
    """An ASGI application. It keeps only what it answered with a 2xx."""

    def __init__(self, seed):
        self.taken = defaultdict(list)
        """By `webhook-id`: the `data` of each copy."""
        self.refused = Counter()
        self.badly_signed = []
        self.is_faulty = False
        self._secret = "whsec_" + b64encode(secrets.token_bytes(32)).decode()
        self._chance = random.Random(f"{seed} receiver")

    def settings(self, url):
        return {"name": "receiver", "url": url, "secrets": [self._secret]}

    async def __call__(self, scope, receive, send):
        request = Request(scope, receive)
        with suppress(ClientDisconnect):  # Its gateway was killed.
            status = self._take(request.headers, (await request.body()).decode())
            await Response(status_code=status)(scope, receive, send)

    def _take(self, headers, body):
        id = headers["webhook-id"]
        # The library's verify would refuse the time once the run has moved its clock.
        sent_at = datetime.fromtimestamp(int(headers["webhook-timestamp"]), UTC)
        if Webhook(self._secret).sign(id, sent_at, body) != headers["webhook-signature"]:
            self.badly_signed.append(id)
            return 401
        unlucky = self._chance.random() < _REFUSAL_RATE or not self.refused
        if self.is_faulty and unlucky and self.refused[id] < _MOST_REFUSALS:
            self.refused[id] += 1
            return self._chance.choice((400, 500, 503))
        self.taken[id].append(json.loads(body)["data"])
        return 204
