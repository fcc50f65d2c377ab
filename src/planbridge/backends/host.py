"""What the gateway lends to a backend."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime

import httpx

from planbridge.backends.http.transport import AiohttpTransport
from planbridge.store.database import Database

Clock = Callable[[], datetime]


def system_clock() -> datetime:
    return datetime.now(UTC)


class Observer:
    """Sees each request to a vendor, for metrics and traces. This one does nothing."""

    def vendor_call(
        self, backend: str, method: str, headers: dict[str, str]
    ) -> Callable[[str], None]:
        """May add headers. The function that it returns is called with the outcome: "ok", an
        error code in lower case, "timeout" or "cancelled"."""
        return lambda outcome: None


@dataclass(frozen=True)
class Host:
    database: Database
    clock: Clock = system_clock
    transport: Callable[[], httpx.AsyncBaseTransport] = AiohttpTransport
    observer: Observer = field(default_factory=Observer)
    workers: int = 1
    """How many processes share each vendor's rate limit."""
