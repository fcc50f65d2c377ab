"""A vendor's webhook, and the little that the gateway takes from it."""

import hmac
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Literal

Claim = Literal[
    "contract.created", "contract.paused", "contract.cancelled", "charge.succeeded", "charge.failed"
]

_CLOCK_DIFFERENCE = timedelta(minutes=5)


class WebhookRefused(Exception):
    """It may not be the vendor's. The message is logged and answered, so it quotes nothing."""


@dataclass(frozen=True, slots=True)
class Hint:
    """A contract that may have changed, and so is read again."""

    contract_id: str
    claim: Claim | None = None
    """What the webhook says happened. It counts only where the gateway has no state of the
    contract from before that, and only if a read bears it out."""


@dataclass(frozen=True, slots=True)
class Webhook:
    headers: Mapping[str, str] = field(repr=False)
    """By lower-case name."""
    body: bytes = field(repr=False)
    """Exactly as it came."""
    received_at: datetime

    def check_signature(self, expected: str, *given: str) -> None:
        """Refuses unless one that was given is the expected one. It compares in constant time."""
        wanted = expected.encode()
        if not any(hmac.compare_digest(wanted, each.encode(errors="replace")) for each in given):
            raise WebhookRefused("The signature is missing, or does not fit webhook_secret.")

    def check_age(self, unix_seconds: str, most: timedelta = _CLOCK_DIFFERENCE) -> None:
        """Refuses a timestamp that is older than `most`, or over five minutes ahead."""
        if not (unix_seconds.isascii() and unix_seconds.isdigit() and len(unix_seconds) < 20):
            raise WebhookRefused("The timestamp is missing, or is not a number of seconds.")
        age = self.received_at.timestamp() - int(unix_seconds)
        if not -_CLOCK_DIFFERENCE.total_seconds() <= age <= most.total_seconds():
            raise WebhookRefused("The timestamp is too far from the gateway's clock.")


def standard_signature(key: bytes, message_id: str, timestamp: str, body: bytes) -> str:
    """As Standard Webhooks signs a message. The gateway signs its own in the same way."""
    signed = f"{message_id}.{timestamp}.".encode() + body
    return f"v1,{b64encode(hmac.digest(key, signed, 'sha256')).decode()}"
