"""Fluid's replies. Nearly any value may be null, or a number in a string."""

from decimal import Decimal
from typing import Any

from msgspec import UNSET, Raw, Struct, UnsetType, field


class Ref(Struct, gc=False):
    id: int


class PlanRecord(Struct, gc=False):
    id: int
    name: str | None = None
    active: bool | None = None
    company_default: bool | None = None
    billing_interval: int | None = None
    billing_interval_unit: str | None = None
    shipping_interval: int | None = None
    shipping_interval_unit: str | None = None
    volume_interval: int | None = None
    volume_interval_unit: str | None = None
    split_volume: bool | None = None
    trial_period: int | None = None
    trial_period_unit: str | None = None
    allow_skipping: bool | None = None
    max_skips: int | None = None
    allow_max_billing_cycles: bool | None = None
    max_billing_cycles: int | None = None
    price_adjustment_type: str | None = None
    price_adjustment_amount: Decimal | None = None
    products: list[Ref] | None = None
    products_count: int | None = None
    subscribers_count: int | None = None
    created_at: str | None = None
    updated_at: str | None = None


class Pagination(Struct, gc=False):
    total_pages: int | None = None
    total_count: int | None = None


class Meta(Pagination, gc=False):
    """Fluid's documents disagree on whether the totals are here or one level down."""

    pagination: Pagination | None = None


class PlanPage(Struct, gc=False):
    subscription_plans: list[Raw]
    meta: Meta | None = None


class DecodedPlanPage(Struct, gc=False):
    subscription_plans: list[PlanRecord]
    meta: Meta | None = None


class PlanReply(Struct, gc=False):
    subscription_plan: Raw


class Link(Struct, gc=False):
    """What attaches a plan to a product."""

    id: int | None = None
    active: bool | None = None
    default: bool | None = None
    subscription_plan: Ref | None = None


class ProductVariant(Struct, gc=False):
    id: int | None = None
    allow_subscription: bool | None = None


class Product(Struct, gc=False):
    subscription_plans: list[Link] | None
    """Required: if its absence read as no plans, every offer would be empty without a word."""
    title: str | None = None
    variants: list[ProductVariant] | None = None


class ProductReply(Struct, gc=False):
    product: Product


class ProductSummary(Struct, gc=False):
    id: int | None = None
    title: str | None = None


class Variant(Ref, gc=False):
    title: str | None = None
    currency_code: str | None = None
    product: ProductSummary | None = None


class Currency(Struct, gc=False):
    code: str | None = None


class CustomerRecord(Ref, gc=False):
    email: str | None = None
    first_name: str | None = None
    last_name: str | None = None
    phone: str | None = None


class AddressRecord(Struct, gc=False):
    """A copy of a saved address. The saved one is the subscription's `address_id`."""

    id: int | None = None
    name: str | None = None
    phone: str | None = None
    address1: str | None = None
    address2: str | None = None
    address3: str | None = None
    subdivision_code: str | None = None
    city: str | None = None
    state: str | None = None
    postal_code: str | None = None
    country_code: str | None = None


class Skip(Struct, gc=False):
    skipped_date: str | None = None
    unskipped_at: str | None = None


class Subscription(Struct, gc=False):
    """UNSET is a key that this form of the record leaves out."""

    subscription_token: str
    timezone: str | None = None
    id: int | None = None
    status: str | None = None
    customer: CustomerRecord | None = None
    subscription_plan: PlanRecord | None = None
    variant: Variant | None = None
    quantity: int | None = None
    price: Decimal | None = None
    original_price: Decimal | None = None
    currency: Currency | None = None
    max_skips: int | None = None
    skipped_count: int | None = None
    successful_billing_cycles: int | None = None
    billing_cycle_limit_reached: bool | None = None
    next_bill_date: str | None = None
    last_bill_date: str | None = None
    last_failed_at: str | None = None
    created_at: str | None = None
    updated_at: str | None = None
    cancelled_at: str | None = None
    address: AddressRecord | UnsetType | None = UNSET
    payment_method: Ref | UnsetType | None = UNSET
    address_id: int | None = None
    shipping_fee: Decimal | None = None
    renewal_discount_total: Decimal | None = None
    subscription_skips: list[Skip] | None = None
    decline_count: int | None = None
    next_retry_at: str | None = None
    subscription_discounts: list[Raw] | None = None
    disabled: bool | None = None
    notes: str | None = None
    metadata: dict[str, Any] | None = None
    """No reply in Fluid's specification has it, but the reply to a single read is untyped."""


class SubscriptionPage(Struct, gc=False):
    subscriptions: list[Raw]
    meta: Meta | None = None


class SubscriptionReply(Struct, gc=False):
    subscription: Raw


class RetryReply(Struct, gc=False):
    queued: bool


class OrderOwner(Struct, gc=False):
    subscription_token: str | None = None


class Order(Ref, gc=False):
    order_number: str | None = None
    financial_status: str | None = None
    amount: Decimal | None = None
    currency_code: str | None = None
    created_at: str | None = None
    subscription: OrderOwner | None = None


class Cursors(Struct, gc=False):
    next_cursor: str | None = None


class CursorMeta(Struct, gc=False):
    pagination: Cursors = field(default_factory=Cursors)


class OrderPage(Struct, gc=False):
    orders: list[Raw]
    meta: CursorMeta
