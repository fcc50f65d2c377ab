"""One run: writes under faults and kills, then calm, a last repeat, and the evidence."""

import asyncio
import random
import re
from contextlib import AsyncExitStack
from dataclasses import dataclass

import aiohttp
import asyncpg
from structlog.testing import capture_logs

from planbridge.sandbox.loopback import serve
from planbridge.testing.gateway import running_gateway
from tools.external import Failed
from tools.faults import aftermath
from tools.faults.changes import CREATE
from tools.faults.clients import Clients
from tools.faults.event_judge import EventEvidence, History
from tools.faults.fleet import Fleet
from tools.faults.judge import Evidence
from tools.faults.ledger import Ledger
from tools.faults.listeners import FeedReader, Receiver
from tools.faults.storm import repeat, storm
from tools.faults.vendor_changes import VendorChanges
from tools.faults.vendor_webhooks import VendorWebhooks
from tools.faults.vendors import Vendors
from tools.faults.workload import prepare
from tools.faults.writes import BACKENDS, VENDORS

_CALM_TIMEOUT_SECONDS = 60


@dataclass(frozen=True)
class Settings:
    count: int = 9000
    changes: int = 1000
    seed: int = 1
    kills: int = 20
    clients: int = 32
    keys: bool = True
    vendor_timeout: float = 2
    sync_seconds: int = 60
    max_seconds: float = 5400


async def fault_run(settings, database, folder, progress=lambda text: None):
    """Leaves nothing running, however it ends. The gateways' logs go to `folder`."""
    limit = asyncio.timeout(settings.max_seconds)
    try:
        async with AsyncExitStack() as stack, limit:
            run = _Run(settings, database, progress)
            await run.set_up(folder, stack)
            return await run.play()
    except TimeoutError:
        if limit.expired():
            raise Failed(f"The run did not end within {settings.max_seconds:g} s.") from None
        raise
    except ExceptionGroup as group:
        raise group.exceptions[0] from None


class _Run:
    def __init__(self, settings, database, progress):
        self.settings, self.database, self.progress = settings, database, progress
        self.chance, self.clock = random.Random(settings.seed), aftermath.Clock()
        self.vendors = Vendors(settings.seed, settings.vendor_timeout, self.clock)
        self.reader, self.receiver = FeedReader(), Receiver(settings.seed)

    async def set_up(self, folder, stack):
        enter, seed = stack.enter_async_context, self.settings.seed
        self.own_log = stack.enter_context(capture_logs())
        self.url = await enter(serve(self.vendors))
        endpoint = self.receiver.settings(await enter(serve(self.receiver)))
        self.config = {"webhooks": [endpoint]}
        pool = await enter(asyncpg.create_pool(self.database, min_size=1, max_size=2))
        http = await enter(aiohttp.ClientSession(timeout=aiohttp.ClientTimeout()))
        self.fleet = Fleet(folder, self.database, http, endpoint)
        stack.callback(self.fleet.stop)
        self.ledger = Ledger(pool, self.vendors)
        self.clients = Clients(http, self.fleet, self.ledger, seed=seed, keys=self.settings.keys)
        self.webhooks = VendorWebhooks(self.vendors.sandbox, self.fleet, seed)
        gap = 2 * self.settings.vendor_timeout
        self.at_vendors = VendorChanges(
            self.vendors, self.ledger, self.clock, seed=seed, longest_gap=gap
        )

    def _tables(self, timeout=_CALM_TIMEOUT_SECONDS):
        return self.vendors.tables(self.url, timeout, self.settings.sync_seconds)

    async def play(self):
        settings, vendors, ledger, fleet = self.settings, self.vendors, self.ledger, self.fleet
        self.progress("Making carts, and the contracts to change.")
        unsynced = vendors.tables(self.url, _CALM_TIMEOUT_SECONDS)
        writes = await prepare(settings, self.database, unsynced, self.config, vendors, ledger)
        self.chance.shuffle(writes)
        began = self.clock()
        fleet.start(self._tables(settings.vendor_timeout))
        await fleet.ready()
        async with self.reader.following(fleet.ask), self.webhooks.sending():
            vendors.start_faults()
            self.receiver.is_faulty = True
            await storm(
                settings, writes, self.clients, fleet, self.at_vendors, self.chance, self.progress
            )
            await vendors.stop_faults()
            self.receiver.is_faulty = False
            after_sync = await self._calm(writes)
        listed = await fleet.command("unknown", "list")
        fleet.stop()

        keys, references = await ledger.keys(), dict.fromkeys(re.findall(r"pb_[0-9a-f]+", listed))
        stored = {backend: await ledger.contracts(backend) for backend in BACKENDS}
        applied = {each.marker: await ledger.times_stored(each) for each in writes if each.change}
        return Evidence(
            writes,
            stored,
            vendors.sends,
            [keys.get(reference, reference) for reference in references],
            vendors.faults,
            fleet.kills,
            await self._events(self._histories(writes, stored, applied, began)),
            applied,
            *after_sync,
        )

    async def _calm(self, writes):
        """Gives the keys that a sync left open, and the markers that it could have met."""
        ledger = self.ledger
        if not self.settings.keys:  # A repeat would double every write, and hide the retries' work.
            return set(), set()
        self.progress("The faults are over. Waiting for a sync.")
        # New processes can answer only from the database. They also have no open circuit breaker
        # and a long timeout, so that a busy machine cannot pass for a fault.
        self.fleet.start(self._tables())
        await self.fleet.ready()
        await ledger.leases_run_out()
        stored = {mark for name in VENDORS for mark in (await ledger.contracts(name)).values()}
        since = self.clock()
        while await ledger.synced_since(since) != set(VENDORS):
            await self.fleet.ready()
            await asyncio.sleep(0.2)
        still_open = await ledger.open_keys()
        self.progress("Repeating every write.")
        await repeat(writes, self.clients, self.chance)
        return still_open, stored

    def _histories(self, writes, stored, applied, began):
        changes = {(each.backend, each.change.contract): each for each in writes if each.change}
        histories = {}
        for backend, id in ((name, key) for name in BACKENDS for key in stored[name]):
            history = histories[aftermath.public_id(backend, id)] = History(backend, id, [CREATE])
            if write := changes.get((backend, id)):
                times = applied[write.marker]
                # A write's later request that lands after its answer is a change of its own.
                _first, *later = self.vendors.sends[write.marker].values() or [()]
                times += sum("too late" in sends for sends in later)
                history.steps += [*write.change.setup, *[write.change.operation] * times]
                history.changed_after = began if times else None
            for step, history.changed_after in self.at_vendors.made[backend, id]:
                history.steps.append(step)
        return histories

    async def _events(self, histories):
        self.progress("Finishing the background work.")
        options = {"clock": self.clock, "config": self.config}
        async with running_gateway(self.database, self._tables(), **options) as gateway:
            still_queued = await aftermath.finish_work(gateway, self.clock, self.ledger)
            self.progress("Reading the feed, the copy and every contract.")
            await self.reader.catch_up(gateway.execute)
            followed, received = list(self.reader.events), dict(self.receiver.taken)
            feed, count = await aftermath.whole_feed(gateway), await self.ledger.event_count()
            copy = await aftermath.read_copy(gateway)
            wanted = [id for id, history in histories.items() if history.backend in VENDORS]
            at_vendors = await aftermath.read_vendors(gateway, wanted)
            late_events = await self.reader.catch_up(gateway.execute)
        own_bugs = [str(line) for line in self.own_log if line["event"] == "unexpected_error"]
        return EventEvidence(
            histories=histories,
            followed=followed,
            feed=feed,
            stored_events=count,
            received=received,
            badly_signed=self.receiver.badly_signed,
            refusals=self.receiver.refused.total(),
            copy=copy,
            at_vendors=at_vendors,
            late_events=late_events,
            webhook_fates=self.webhooks.fates,
            webhook_answers=self.webhooks.answers,
            still_queued=still_queued,
            bugs=self.fleet.bugs() + own_bugs,
        )
