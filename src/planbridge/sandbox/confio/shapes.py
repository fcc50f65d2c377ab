"""What Confío accepts. Assumed: numbers are whole, and unknown keys are ignored."""

from typing import Literal

from pydantic import Field

from planbridge.sandbox.wire import CamelShape, Cents, Moment, Text


class NewPlan(CamelShape):
    display_name: str = Field(min_length=1, max_length=100)
    amount_cents: int = Field(ge=1000, lt=2**63)
    description: str | None = None
    currency_code: str = Field("COP", pattern=r"^[A-Z]{3}$")  # Assumed: any currency will do.
    billing_cycle_frequency: Literal["MONTHLY", "WEEKLY"] = "MONTHLY"
    billing_cycle_interval: int = Field(1, ge=1, le=12)
    trial_period_days: int = Field(0, ge=0, le=365)


class Buyer(CamelShape):
    email: str = Field(pattern="@")
    phone_number: str = Field(pattern=r"^\+[1-9][0-9]{1,14}$")
    first_name: str = Field(min_length=3, max_length=64)
    last_name: str = Field(min_length=3, max_length=64)


class NewSubscription(CamelShape):
    buyer: Buyer
    first_charge_amount_cents: Cents | None = None
    redirect_uri: str | None = None
    correlation_id: str | None = Field(None, max_length=128)
    acceptance_expire_time: Moment | None = None


class Cancellation(CamelShape):
    reason: Text


class PageQuery(CamelShape):
    page_size: int = Field(0, ge=0)
    page_token: str = ""
