"""Acme's records, to and from the canonical values. No I/O."""

from typing import Any

from msgspec import Raw, Struct

from planbridge.plugin import (
    Charge,
    ChargeStatus,
    Contract,
    ContractStatus,
    Customer,
    Interval,
    IntervalUnit,
    Money,
    Option,
    OptionRef,
    Plan,
    PlanDraft,
    PlanProduct,
    PlanStatus,
    decode,
    moment,
)
from planbridge_acme.capabilities import INTERVALS, TRIALS

_OPTION_KEY = "only"
_UNITS = {"week": IntervalUnit.WEEK, "month": IntervalUnit.MONTH}
_PLAN_STATUSES = {True: PlanStatus.ACTIVE, False: PlanStatus.INACTIVE, None: PlanStatus.UNKNOWN}
_STATUSES = {
    "live": ContractStatus.ACTIVE,
    "held": ContractStatus.PAUSED,
    "stopped": ContractStatus.CANCELLED,
}


class Page(Struct):
    items: list[Raw]
    next: int | None = None


class _Plan(Struct):
    id: str
    title: str
    sku: str
    every: int
    period: str
    cents: int | None = None
    currency: str = ""
    trial_days: int | None = None
    on_sale: bool | None = None


class _Payment(Struct):
    id: str
    at: str | None = None
    cents: int | None = None
    currency: str = ""


class _Membership(Struct):
    id: str
    plan: str
    state: str = ""
    member: str | None = None
    renews_at: str | None = None


def plan_body(plan: PlanDraft) -> dict[str, Any]:
    """The declaration has ensured one product, and one option with a price."""
    [option], [product] = plan.options, plan.products
    assert option.billing_interval
    assert option.price
    interval = INTERVALS.fit(option.billing_interval)
    return {
        "title": plan.name,
        "sku": product.product_id,
        "every": interval.count,
        "period": interval.unit.lower(),
        "cents": option.price.minor,
        "currency": option.price.currency_code,
        "trial_days": TRIALS.fit(option.trial).count if option.trial else None,
        "on_sale": plan.status is PlanStatus.ACTIVE,
    }


def to_plan(backend: str, raw: bytes) -> Plan:
    record = decode(raw, _Plan)
    unit = _UNITS.get(record.period)
    option = Option(
        backend=backend,
        plan_id=record.id,
        key=_OPTION_KEY,
        billing_interval=Interval(record.every, unit) if unit else None,
        price=None if record.cents is None else Money.from_minor(record.cents, record.currency),
        trial=Interval(record.trial_days, IntervalUnit.DAY) if record.trial_days else None,
    )
    return Plan(
        backend=backend,
        external_id=record.id,
        name=record.title,
        status=_PLAN_STATUSES[record.on_sale],
        options=(option,),
        products=(PlanProduct(record.sku),),
        raw=raw,
    )


def to_charge(backend: str, contract_id: str, raw: bytes) -> Charge:
    record = decode(raw, _Payment)
    return Charge(
        backend=backend,
        external_id=record.id,
        contract_id=contract_id,
        status=ChargeStatus.SUCCEEDED,
        amount=None if record.cents is None else Money.from_minor(record.cents, record.currency),
        created_at=moment(record.at),
    )


def to_contract(backend: str, raw: bytes) -> Contract:
    record = decode(raw, _Membership)
    return Contract(
        backend=backend,
        external_id=record.id,
        status=_STATUSES.get(record.state, ContractStatus.UNKNOWN),
        vendor_status=record.state,
        customer=Customer(id=record.member),
        option_id=OptionRef(record.plan, _OPTION_KEY),
        next_billing_at=moment(record.renews_at),
        raw=raw,
    )
