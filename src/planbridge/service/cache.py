"""Plans and offers, kept for a while, and identical reads in flight, shared. Never contracts."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Hashable, Mapping, Sequence
from contextlib import aclosing, suppress
from typing import Any, TypeVar

import structlog
from cachetools import TTLCache

from planbridge.backends.base import Batch, sole
from planbridge.backends.call import CallBudgetSpent, current_call
from planbridge.backends.host import Clock
from planbridge.domain.errors import Failure
from planbridge.domain.offers import Offer
from planbridge.domain.plans import Plan
from planbridge.store.epochs import Epochs

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")

_CAPACITY = 8000
"""Per backend, in units of about a kilobyte."""
_TRUSTED_SECONDS = 1.0
"""How long the cache is used without word from the database that nothing has changed."""
_RETRY_SECONDS = 0.5

log = structlog.get_logger()


def _weight(value: object) -> int:
    if isinstance(value, Batch):
        return 1 + sum(map(_weight, value.rows))
    if isinstance(value, Plan):
        return 1 + len(value.options) + len(value.products) // 5 + len(value.raw) // 1000
    return 1 + len(value.options) if isinstance(value, Offer) else 1


class _Shelf:
    """One backend's entries. A write replaces the whole shelf, so a read that began before it
    fills a shelf that no one looks at any more."""

    def __init__(self, seconds: float, clock: Clock) -> None:
        self.flights: dict[Hashable, asyncio.Future[Any]] = {}
        self.entries: TTLCache[Hashable, Any] | None = None
        if seconds:
            self.entries = TTLCache(_CAPACITY, seconds, lambda: clock().timestamp(), _weight)


class Cache:
    def __init__(self, seconds: Mapping[str, float], epochs: Epochs, clock: Clock) -> None:
        self._seconds = seconds
        self._epochs = epochs
        self._clock = clock
        self._shelves = {name: _Shelf(ttl, clock) for name, ttl in seconds.items()}
        self._seen: dict[str, int] = {}
        self._unannounced: set[str] = set()
        self._trusted_until = 0.0
        self.watching = asyncio.Event()

    async def read(self, backend: str, key: Hashable, fetch: Callable[[], Awaitable[T]]) -> T:
        async def fetch_one(_: Sequence[Hashable]) -> list[T | Failure]:
            return [await fetch()]

        return sole(await self.read_many(backend, [key], fetch_one))

    async def read_many(
        self,
        backend: str,
        keys: Sequence[K],
        fetch: Callable[[Sequence[K]], Awaitable[Sequence[T | Failure]]],
    ) -> list[T | Failure]:
        """Fetches, in one call, the keys that are neither cached nor already being fetched."""
        shelf = self._shelves[backend]
        entries = shelf.entries if time.monotonic() < self._trusted_until else None
        # A trusted read never waits behind an untrusted one, which has less of the rate budget.
        trusted = current_call().trusted
        found: dict[K, T | Failure] = {}
        theirs, mine = {}, []
        for key in dict.fromkeys(keys):
            if entries is not None and (value := entries.get(key)) is not None:
                found[key] = value
            elif flight := shelf.flights.get((trusted, key)):
                theirs[key] = flight
            else:
                mine.append(key)
        if mine:
            found |= await self._lead(shelf, trusted, mine, fetch)
        again = []
        for key, flight in theirs.items():
            value = (await asyncio.shield(flight)).get(key)
            if value is None or isinstance(value, CallBudgetSpent):
                again.append(key)  # the leader's own trouble, not the backend's
            else:
                found[key] = value
        if again:
            found.update(zip(again, await self.read_many(backend, again, fetch), strict=True))
        return [found[key] for key in keys]

    async def _lead(
        self,
        shelf: _Shelf,
        trusted: bool,
        keys: Sequence[K],
        fetch: Callable[[Sequence[K]], Awaitable[Sequence[T | Failure]]],
    ) -> dict[K, T | Failure]:
        flight = asyncio.get_running_loop().create_future()
        for key in keys:
            shelf.flights[trusted, key] = flight
        fetched: dict[K, T | Failure] = {}
        try:
            fetched = dict(zip(keys, await fetch(keys), strict=True))
        except Failure as failure:
            fetched = dict.fromkeys(keys, failure)
        finally:
            for key in keys:
                del shelf.flights[trusted, key]
            flight.set_result(fetched)
        if shelf.entries is not None:
            for key, value in fetched.items():
                if not isinstance(value, Failure):
                    with suppress(ValueError):  # larger than the whole cache
                        shelf.entries[key] = value
        return fetched

    async def invalidate(self, backend: str) -> None:
        """At once here, and within a second in every other process."""
        self._drop(backend)
        try:
            epoch = await self._epochs.advance(backend)
        except Failure:
            self._unannounced.add(backend)
            return
        if epoch == self._seen.get(backend, 0) + 1:
            self._seen[backend] = epoch

    async def watch(self) -> None:
        """Follows other processes' writes until it is cancelled."""
        while True:
            try:
                async with aclosing(self._epochs.watch()) as updates:
                    async for epochs in updates:
                        await self._catch_up(epochs)
            except Exception as error:
                if self.watching.is_set():
                    log.warning("cache_paused", cause=type(error).__name__)
                self.watching.clear()
            await asyncio.sleep(_RETRY_SECONDS)

    async def _catch_up(self, epochs: Mapping[str, int]) -> None:
        for backend in self._shelves:
            epoch = epochs.get(backend, 0)
            if epoch > self._seen.get(backend, 0) or not self.watching.is_set():
                self._seen[backend] = epoch
                self._drop(backend)
        self._trusted_until = time.monotonic() + _TRUSTED_SECONDS
        self.watching.set()
        if self._unannounced:
            await self.invalidate(self._unannounced.pop())

    def _drop(self, backend: str) -> None:
        self._shelves[backend] = _Shelf(self._seconds[backend], self._clock)
