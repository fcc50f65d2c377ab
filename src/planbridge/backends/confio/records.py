"""Confío's replies. An object has no id, only a resource name."""

from decimal import Decimal

from msgspec import Raw, Struct


class Record(Struct, rename="camel", gc=False):
    pass


class PlanRecord(Record, gc=False):
    name: str
    display_name: str | None = None
    description: str | None = None
    status: str | None = None
    amount_cents: Decimal | None = None
    currency_code: str | None = None
    billing_cycle_frequency: str | None = None
    billing_cycle_interval: int | None = None
    trial_period_days: int | None = None
    create_time: str | None = None
    update_time: str | None = None


class Buyer(Record, gc=False):
    email: str | None = None
    phone_number: str | None = None
    first_name: str | None = None
    last_name: str | None = None


class Subscription(Record, gc=False):
    name: str
    status: str | None = None
    buyer: Buyer | None = None
    correlation_id: str | None = None
    first_charge_amount_cents: Decimal | None = None
    redirect_uri: str | None = None
    acceptance_url: str | None = None
    current_period_end: str | None = None
    next_billing_time: str | None = None
    create_time: str | None = None
    update_time: str | None = None


class Page(Record, gc=False):
    """A page of either list. An empty array may be left out."""

    plans: list[Raw] | None = None
    subscriptions: list[Raw] | None = None
    next_page_token: str | None = None
