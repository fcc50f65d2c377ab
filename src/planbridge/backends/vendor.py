"""The base of a backend that speaks to a REST API."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TypeVar

from planbridge.backends.base import Backend
from planbridge.backends.host import Host
from planbridge.backends.http.client import VendorClient
from planbridge.backends.http.replies import Reply, refusal_by_status
from planbridge.backends.settings import VendorSettings
from planbridge.domain.errors import Failure

S = TypeVar("S", bound=VendorSettings)


class VendorBackend(Backend[S], ABC):
    def __init__(self, name: str, settings: S, host: Host) -> None:
        super().__init__(name, settings, host)
        self.http = VendorClient(
            name,
            settings,
            host,
            url=self.api_url(),
            headers=self.headers(),
            refusal=self.refusal,
        )

    @abstractmethod
    def api_url(self) -> str:
        """`settings.base_url`, or the vendor's own host, and then the API's path."""

    @abstractmethod
    def headers(self) -> Mapping[str, str]:
        """Sent with every request: the credentials."""

    def refusal(self, reply: Reply) -> Failure | None:
        """Why a 2xx or 4xx reply is a refusal, or None for a success. Override it where the status
        alone misleads; return `TryAgain` where the vendor says that nothing was written."""
        return refusal_by_status(reply)

    async def close(self) -> None:
        await self.http.close()
