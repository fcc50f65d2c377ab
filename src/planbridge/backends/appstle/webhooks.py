"""Appstle's webhooks, which Svix signs."""

from base64 import b64decode

from msgspec import Raw, Struct, field
from pydantic import SecretStr

from planbridge.backends.appstle.records import Id
from planbridge.backends.appstle.terms import digits
from planbridge.backends.webhooks import Claim, Hint, Webhook, standard_signature
from planbridge.backends.wire import decode, read_one

_PREFIX = "whsec_"
_SHORTEST_KEY = 16

_ABOUT_A_CONTRACT: dict[str, Claim | None] = {
    "subscription.created": "contract.created",
    "subscription.updated": None,
    "subscription.activated": None,
    "subscription.paused": "contract.paused",
    "subscription.cancelled": "contract.cancelled",
    "subscription.next-order-date-changed": None,
    "subscription.billing-interval-changed": None,
}
_ABOUT_AN_ATTEMPT: dict[str, Claim | None] = {
    "subscription.billing-success": "charge.succeeded",
    "subscription.billing-failure": "charge.failed",
    "subscription.billing-skipped": None,
}


class _Envelope(Struct):
    type: str
    data: Raw = Raw(b"null")


class _Contract(Struct):
    id: Id


class _Attempt(Struct):
    contract_id: Id = field(name="contractId")


def signing_secret(secret: SecretStr) -> SecretStr:
    text = secret.get_secret_value()
    try:
        if text.startswith(_PREFIX) and len(_key(text)) >= _SHORTEST_KEY:
            return secret
    except ValueError:
        pass
    raise ValueError(f"must be the endpoint's whole signing secret: {_PREFIX} and then base64")


def read(webhook: Webhook, secret: str) -> list[Hint]:
    _verify(webhook, secret)
    return read_one(webhook.body, _hints)


def _verify(webhook: Webhook, secret: str) -> None:
    prefix = "svix" if "svix-signature" in webhook.headers else "webhook"
    message_id, timestamp, signatures = (
        webhook.headers.get(f"{prefix}-{name}", "") for name in ("id", "timestamp", "signature")
    )
    expected = standard_signature(_key(secret), message_id, timestamp, webhook.body)
    webhook.check_signature(expected, *signatures.split())  # several during a rotation
    webhook.check_age(timestamp)


def _key(secret: str) -> bytes:
    text = secret.removeprefix(_PREFIX).rstrip("=")
    return b64decode(text + "=" * (-len(text) % 4), validate=True)


def _hints(body: bytes) -> list[Hint]:
    event = decode(body, _Envelope)
    if event.type in _ABOUT_A_CONTRACT:
        return [Hint(digits(decode(event.data, _Contract).id), _ABOUT_A_CONTRACT[event.type])]
    if event.type in _ABOUT_AN_ATTEMPT:
        contract_id = digits(decode(event.data, _Attempt).contract_id)
        return [Hint(contract_id, _ABOUT_AN_ATTEMPT[event.type])]
    return []
