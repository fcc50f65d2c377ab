"""When a request may go out: the vendor's rate, its requests to wait, and its health.

All times are the event loop's.
"""

from collections import deque

_WINDOW_SECONDS = 60
_ROOM_SECONDS = 3
_FAILURES_TO_OPEN = 5
_OPEN_SECONDS = 5


class RateWindow:
    """At most `per_minute` requests in any minute. A token bucket would allow twice that.

    Untrusted traffic may use half, and trusted reads all but a tenth, so writes always have room.
    """

    def __init__(self, per_minute: int) -> None:
        self._per_minute = per_minute
        self._sent: deque[float] = deque()
        self._not_before = self._trusted_only_until = 0.0

    def take(self, now: float, *, trusted: bool, write: bool) -> float:
        """Counts a request and gives 0, or gives the seconds to wait before asking again."""
        if now < self._not_before:
            return self._not_before - now
        if not trusted and now < self._trusted_only_until:
            return self._trusted_only_until - now
        if not self._per_minute:
            return 0
        while self._sent and self._sent[0] <= now - _WINDOW_SECONDS:
            self._sent.popleft()
        share = (1 if write else 0.9) if trusted else 0.5
        allowed = max(1, int(self._per_minute * share))
        if len(self._sent) >= allowed:
            return self._sent[-allowed] + _WINDOW_SECONDS - now
        self._sent.append(now)
        return 0

    def make_room(self, now: float) -> None:
        """The vendor's real limit is reached, whatever ours is: untrusted traffic stands back."""
        self._trusted_only_until = now + _ROOM_SECONDS

    def hold_until(self, moment: float) -> None:
        self._not_before = max(self._not_before, moment)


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
