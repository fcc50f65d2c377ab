"""The parts of Supercycle's replies that are read, and the gateway's record of them."""

from datetime import datetime
from decimal import Decimal

from msgspec import Raw, Struct


class MethodOption(Struct, rename="camel", gc=False):
    id: int
    name: str | None = None
    recurring_price_cents: Decimal | None = None
    checkout_price_cents: Decimal | None = None
    billing_interval: str | None = None
    minimum_term: str | None = None
    deposit_variant_shopify_id: int | None = None
    variant_application_type: str | None = None
    market_application_type: str | None = None
    condition_application_type: str | None = None
    variant_application_shopify_ids: list[int] | None = None
    market_application_shopify_ids: list[int] | None = None
    condition_application_ids: list[int] | None = None
    created_at: str | None = None
    updated_at: str | None = None


class Method(Struct, rename="camel", gc=False):
    options: list[MethodOption]
    status: str | None = None
    created_at: str | None = None
    updated_at: str | None = None


class Recorded(Struct, gc=False):
    """Stored under the product's id. Its attribute names are part of the store format."""

    name: str
    recorded_at: datetime
    written_at: datetime
    """A rename or a new option changes the plan without a new `updatedAt` for the method."""
    method: Raw
