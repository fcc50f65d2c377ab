"""An event as a Standard Webhooks message."""

from collections.abc import Iterable
from datetime import UTC, datetime

import msgspec

from planbridge.backends.webhooks import standard_signature
from planbridge.domain.events import Event
from planbridge.service import ids


def body_of(event: Event) -> bytes:
    """`data` has the scalar fields of the schema's SubscriptionEvent, with the same values."""

    def public(kind: ids.Kind, external_id: str | None) -> str | None:
        return external_id and ids.encode(kind, event.backend, external_id)

    occurred_at = event.occurred_at.astimezone(UTC)
    data = {
        "id": event.id,
        "type": event.type,
        "backend": event.backend,
        "occurredAt": occurred_at,
        "source": event.origin.source,
        "actor": event.origin.actor,
        "planId": public(ids.Kind.PLAN, event.plan_id),
        "contractId": public(ids.Kind.CONTRACT, event.contract_id),
        "chargeId": public(ids.Kind.CHARGE, event.charge_id),
        "changedFields": event.changed_fields,
    }
    return msgspec.json.encode({"type": event.type, "timestamp": occurred_at, "data": data})


def headers_of(event_id: str, body: bytes, keys: Iterable[bytes], now: datetime) -> dict[str, str]:
    timestamp = str(int(now.timestamp()))
    signatures = (standard_signature(key, event_id, timestamp, body) for key in keys)
    return {
        "content-type": "application/json",
        "user-agent": "planbridge",
        "webhook-id": event_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": " ".join(signatures),
    }
