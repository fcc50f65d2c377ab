"""When a request may go out: the vendor's rate, its requests to wait, its health, and room.

All times are the event loop's.
"""

import asyncio
from collections import deque
from collections.abc import Hashable
from itertools import count
from typing import NamedTuple

from planbridge.backends.call_context import CallContext, Role

_WINDOW_SECONDS = 60
_BACK_OFF_SECONDS = 3
_FAILURES_TO_OPEN = 5
_OPEN_SECONDS = 5


class _Share(NamedTuple):
    own: float
    """The part of the rate that this role, or one customer, may use."""
    ceiling: float
    """It waits once all callers together have used this part."""


_SHARES = {
    Role.BACKGROUND: _Share(own=0.2, ceiling=0.6),
    Role.ANONYMOUS: _Share(own=0.5, ceiling=0.6),
    Role.CUSTOMER: _Share(own=0.2, ceiling=0.85),
    Role.MERCHANT: _Share(own=0.9, ceiling=0.9),
}
_WHOLE_RATE = _Share(own=1, ceiling=1)
_POOLS = {Role.BACKGROUND: 0, Role.ANONYMOUS: 0, Role.CUSTOMER: 1, Role.MERCHANT: 2}


class RateWindow:
    """At most `per_minute` requests in any minute. A token bucket would allow twice that.

    A merchant's write may use the whole rate, with the reads that belong to it. So may anyone's
    write once the vendor has accepted a part of it, so that it is not left half done.
    """

    def __init__(self, per_minute: int) -> None:
        self._per_minute = per_minute
        self._sent: deque[tuple[float, Hashable]] = deque()
        self._sent_by: dict[Hashable, deque[float]] = {}
        self._not_before = self._merchant_only_until = 0.0

    def take(self, now: float, call: CallContext) -> float:
        """Counts a request and gives 0, or gives the seconds to wait before asking again."""
        if now < self._not_before:
            return self._not_before - now
        merchant = call.role is Role.MERCHANT
        if now < self._merchant_only_until and not (merchant or call.writes):
            return self._merchant_only_until - now
        if not self._per_minute:
            return 0
        self._forget_before(now - _WINDOW_SECONDS)
        share = _WHOLE_RATE if call.write and (merchant or call.writes) else _SHARES[call.role]
        own, ceiling = (max(1, int(self._per_minute * part)) for part in share)
        sender = (call.role, call.customer)
        if len(mine := self._sent_by.get(sender, ())) >= own:
            return mine[-own] + _WINDOW_SECONDS - now
        if len(self._sent) >= ceiling:
            return self._sent[-ceiling][0] + _WINDOW_SECONDS - now
        self._sent.append((now, sender))
        self._sent_by.setdefault(sender, deque()).append(now)
        return 0

    def make_room(self, now: float) -> None:
        """The vendor's real limit is reached, whatever ours is: all but the merchant wait."""
        self._merchant_only_until = now + _BACK_OFF_SECONDS

    def hold_until(self, moment: float) -> None:
        self._not_before = max(self._not_before, moment)

    def _forget_before(self, moment: float) -> None:
        while self._sent and self._sent[0][0] <= moment:
            _, sender = self._sent.popleft()
            self._sent_by[sender].popleft()
            if not self._sent_by[sender]:
                del self._sent_by[sender]


class Slots:
    """Bounds the requests in flight. Visitors and jobs together may have 6 in 8 of the slots, and
    with customers 7 in 8, so that some are always free for the merchant."""

    def __init__(self, most: int) -> None:
        self._free = [max(1, most * part // 8) for part in (6, 7, 8)]
        """A request takes a slot from its role's pool and from each wider one."""
        self._waiting: list[deque[tuple[int, asyncio.Future[None]]]] = [deque() for _ in self._free]
        self._tickets = count()

    def take(self, role: Role) -> bool:
        """False if there is none, and then `wait` gets one."""
        return self._take(_POOLS[role])

    async def wait(self, role: Role) -> None:
        turn = asyncio.get_running_loop().create_future()
        self._waiting[_POOLS[role]].append((next(self._tickets), turn))
        try:
            await turn
        except asyncio.CancelledError:
            if not turn.cancelled():  # it had just been given a slot
                self.give_back(role)
            raise

    def give_back(self, role: Role) -> None:
        """The slot goes to whoever has waited longest, of those who may have it."""
        for pool in range(_POOLS[role], len(self._free)):
            self._free[pool] += 1
        while any(self._waiting) and (pool := self._longest_waiting()) >= 0:
            _, turn = self._waiting[pool].popleft()
            if not turn.cancelled() and self._take(pool):
                turn.set_result(None)

    def _take(self, narrowest: int) -> bool:
        if 0 in self._free[narrowest:]:
            return False
        for pool in range(narrowest, len(self._free)):
            self._free[pool] -= 1
        return True

    def _longest_waiting(self) -> int:
        admitted = [
            (waiting[0][0], pool)
            for pool, waiting in enumerate(self._waiting)
            if waiting and 0 not in self._free[pool:]
        ]
        return min(admitted)[1] if admitted else -1


class Breaker:
    """Opens after several failures in a row, then lets one request through now and then."""

    def __init__(self) -> None:
        self._failures = 0
        self._open_until = 0.0

    def admits(self, now: float) -> bool:
        if self._failures < _FAILURES_TO_OPEN:
            return True
        if now < self._open_until:
            return False
        self._open_until = now + _OPEN_SECONDS
        return True

    def succeeded(self) -> None:
        self._failures = 0

    def failed(self, now: float) -> None:
        self._failures += 1
        self._open_until = now + _OPEN_SECONDS
