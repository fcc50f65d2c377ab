"""The parts of Reorder's replies that are read."""

from decimal import Decimal
from typing import Any

from msgspec import Raw, Struct


class Record(Struct, gc=False):
    pass


class Saving(Record):
    type: str | None = None
    value: Decimal | None = None


class StoreFrequency(Record):
    frequency_interval: str | None = None
    frequency_value: int | None = None
    label: str | None = None
    discount: Saving | None = None


class StoreTrial(Record):
    is_enabled: bool | None = None
    days: int | None = None


class StoreOffer(Record):
    is_subscription_available: bool
    source_offer_id: str | None = None
    source_scope: str | None = None
    allowed_frequencies: list[StoreFrequency] | None = None
    minimum_cycles: int | None = None
    trial: StoreTrial | None = None


class StoreOfferReply(Record):
    subscription_offer: StoreOffer


class Frequency(Record):
    interval: str | None = None
    value: int | None = None
    label: str | None = None


class FrequencySaving(Saving):
    interval: str | None = None
    frequency_value: int | None = None


class Rules(Record):
    minimum_cycles: int | None = None
    trial_enabled: bool | None = None
    trial_days: int | None = None


class Goods(Record):
    product_id: str | None = None
    variant_id: str | None = None
    product_title: str | None = None


class EffectiveConfig(Record):
    source_offer_id: str | None = None
    rules: Rules | None = None


class AdminOffer(Record):
    id: str
    name: str | None = None
    status: str | None = None
    target: Goods | None = None
    allowed_frequencies: list[Frequency] | None = None
    discounts: list[FrequencySaving] | None = None
    rules: Rules | None = None
    rules_summary: str | None = None
    effective_config_summary: EffectiveConfig | None = None
    created_at: str | None = None
    updated_at: str | None = None


class AdminOfferReply(Record):
    plan_offer: Raw


class AdminOfferPage(Record):
    plan_offers: list[Raw]
    count: int | None = None


class Buyer(Record):
    id: str | None = None
    email: str | None = None


class Trial(Record):
    is_trial: bool | None = None
    trial_ends_at: str | None = None


class ShippingAddress(Record):
    first_name: str | None = None
    last_name: str | None = None
    company: str | None = None
    address_1: str | None = None
    address_2: str | None = None
    city: str | None = None
    province: str | None = None
    postal_code: str | None = None
    country_code: str | None = None
    phone: str | None = None


class Identified(Record):
    id: str | None = None


class Subscription(Record):
    """The admin's view. A list row stops at `updated_at`."""

    id: str
    status: str | None = None
    customer: Buyer | None = None
    product: Goods | None = None
    frequency: Frequency | None = None
    next_renewal_at: str | None = None
    effective_next_renewal_at: str | None = None
    trial: Trial | None = None
    discount: Saving | None = None
    updated_at: str | None = None
    started_at: str | None = None
    cancelled_at: str | None = None
    shipping_address: ShippingAddress | None = None
    renewal_orders: list[Record] | None = None
    payment_method: Identified | None = None


class PricingSnapshot(Record):
    discount_type: str | None = None
    discount_value: Decimal | None = None


class PaymentContext(Record):
    payment_method_reference: str | None = None


class NewSubscription(Record):
    """What checkout returns."""

    id: str
    status: str | None = None
    customer_id: str | None = None
    frequency_interval: str | None = None
    frequency_value: int | None = None
    started_at: str | None = None
    next_renewal_at: str | None = None
    is_trial: bool | None = None
    trial_ends_at: str | None = None
    customer_snapshot: Buyer | None = None
    product_snapshot: Goods | None = None
    pricing_snapshot: PricingSnapshot | None = None
    shipping_address: ShippingAddress | None = None
    payment_context: PaymentContext | None = None


class SubscriptionReply(Record):
    subscription: Raw


class SubscriptionPage(Record):
    subscriptions: list[Raw]
    count: int | None = None


class OrderSummary(Record):
    subscription: Identified | None = None


class OrderSummaryReply(Record):
    summary: OrderSummary


class CartItem(Record):
    id: str
    quantity: int
    """No default: an update of the line has to send it back."""
    product_id: str | None = None
    variant_id: str | None = None
    unit_price: Decimal | None = None
    metadata: dict[str, Any] | None = None


class PaymentCollection(Record):
    payment_sessions: list[Identified] | None = None


class StoreCart(Record):
    id: str
    currency_code: str | None = None
    completed_at: str | None = None
    items: list[CartItem] | None = None
    metadata: dict[str, Any] | None = None
    payment_collection: PaymentCollection | None = None
    order: Identified | None = None


class CartReply(Record):
    cart: StoreCart


class PriceSync(Record):
    adjustments_changed: bool | None = None
