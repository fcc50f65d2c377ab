"""Reads Appstle's contracts and list rows."""

from collections.abc import Iterable
from datetime import tzinfo

from msgspec.structs import replace

from planbridge.backends.appstle import records
from planbridge.backends.appstle.terms import (
    DISCOUNT_TYPES,
    TAG_KEY,
    digits,
    interval,
    optional_digits,
)
from planbridge.backends.wire import decode, moment
from planbridge.domain.contracts import (
    Address,
    Attribute,
    Contract,
    ContractStatus,
    Customer,
    Line,
    PaymentStatus,
)
from planbridge.domain.money import EXPONENTS, Money, rounded
from planbridge.domain.plans import Discount, DiscountType
from planbridge.domain.pricing import USUAL_RULES, discounted, unit_price

STATUSES = {
    "ACTIVE": ContractStatus.ACTIVE,
    "PAUSED": ContractStatus.PAUSED,
    "CANCELLED": ContractStatus.CANCELLED,
    "EXPIRED": ContractStatus.EXPIRED,
    "FAILED": ContractStatus.FAILED,
}
_PAYMENT_STATUSES = {"SUCCEEDED": PaymentStatus.SUCCEEDED, "FAILED": PaymentStatus.FAILED}
_METHOD_TYPES = {
    "SubscriptionDeliveryMethodLocalDelivery": "LOCAL",
    "SubscriptionDeliveryMethodPickup": "PICK_UP",
}

# A row's own summary of its lines has no ids or discounts, so it is not passed off as the lines.
_NOT_IN_A_ROW = frozenset(
    {
        "lines",
        "option_id",
        "delivery_address",
        "delivery_price",
        "payment_method_id",
        "last_payment_status",
        "attributes",
    }
)
_NO_POLICY = records.Policy()


def contract(backend: str, zone: tzinfo, raw: bytes) -> Contract:
    """Without its option, and without what only its row has."""
    record = decode(raw, records.Contract)
    billing, delivery = record.billing_policy or _NO_POLICY, record.delivery_policy or _NO_POLICY
    lines = tuple(_line(line) for line in record.lines.items())
    delivery_price = _money(record.delivery_price)
    prices = (delivery_price, *(line.unit_price for line in lines))
    method, payment = record.delivery_method, record.customer_payment_method
    return Contract(
        backend=backend,
        external_id=digits(record.id),
        status=_status(record.status),
        vendor_status=record.status,
        customer=_customer(record.customer) if record.customer else None,
        lines=lines,
        billing_interval=interval(billing.interval_count, billing.interval),
        delivery_interval=interval(delivery.interval_count, delivery.interval),
        next_billing_at=moment(record.next_billing_date, zone),
        min_cycles=billing.min_cycles or None,
        max_cycles=billing.max_cycles or None,
        currency_code=next((price.currency_code for price in prices if price), None),
        delivery_address=_address(method.address) if method and method.address else None,
        delivery_price=delivery_price,
        payment_method_id=payment.id if payment else None,
        last_payment_status=_PAYMENT_STATUSES.get(record.last_payment_status or ""),
        attributes=_attributes(a for a in record.custom_attributes or () if a.key != TAG_KEY),
        created_at=moment(record.created_at, zone),
        updated_at=moment(record.updated_at, zone),
        raw=raw,
    )


def row(backend: str, zone: tzinfo, raw: bytes) -> Contract:
    record = decode(raw, records.Row)
    status = _status(record.status)
    # A revived contract keeps the notes of its cancellation.
    cancelled = status is ContractStatus.CANCELLED
    return Contract(
        backend=backend,
        external_id=digits(record.subscription_contract_id),
        status=status,
        vendor_status=record.status and record.status.upper(),
        customer=Customer(
            id=optional_digits(record.customer_id),
            email=record.customer_email,
            first_name=record.customer_first_name,
            last_name=record.customer_last_name,
            phone=record.phone,
        ),
        billing_interval=interval(
            record.billing_policy_interval_count, record.billing_policy_interval
        ),
        delivery_interval=interval(
            record.delivery_policy_interval_count, record.delivery_policy_interval
        ),
        next_billing_at=moment(record.next_billing_date, zone),
        min_cycles=record.min_cycles or None,
        max_cycles=record.max_cycles or None,
        completed_cycles=record.total_successful_orders,
        currency_code=record.currency_code,
        allow_address_change=record.allow_delivery_address_override,
        allow_delivery_price_change=record.allow_delivery_price_override,
        cancellation_reason=record.cancellation_feedback if cancelled else None,
        created_at=moment(record.created_at, zone),
        updated_at=moment(record.updated_at, zone),
        cancelled_at=moment(record.cancelled_on, zone) if cancelled else None,
        raw=raw,
        missing=_NOT_IN_A_ROW,
    )


def with_row(whole: Contract, listed: Contract | None) -> Contract:
    """Adds what only a list row has."""
    if listed is None:
        return whole
    return replace(
        whole,
        lines=_lines_at(whole, listed.completed_cycles),
        completed_cycles=listed.completed_cycles,
        currency_code=whole.currency_code or listed.currency_code,
        allow_address_change=listed.allow_address_change,
        allow_delivery_price_change=listed.allow_delivery_price_change,
        cancellation_reason=listed.cancellation_reason,
        cancelled_at=listed.cancelled_at,
    )


def _lines_at(whole: Contract, paid: int | None) -> tuple[Line, ...]:
    """A line whose policy does not give its present price shows that price, or none if the
    policy still has steps to come."""
    if paid is None:
        return whole.lines
    lines, stored = [], decode(whole.raw, records.Contract).lines.items()
    for line, record in zip(whole.lines, stored, strict=True):
        current, base = _money(record.current_price), line.unit_price
        by_policy = base and unit_price(paid + 1, base, None, line.discounts, USUAL_RULES)
        if current and by_policy != _as_charged(current):
            steps = (record.pricing_policy and record.pricing_policy.cycle_discounts) or ()
            to_come = any((step.after_cycle or 0) > paid for step in steps)
            line = replace(line, unit_price=None if to_come else current, discounts=())
        lines.append(line)
    return tuple(lines)


def selling_plan(raw: bytes) -> str | None:
    """The one selling plan of a contract's lines."""
    lines = decode(raw, records.Contract).lines.items()
    return _sole(line.selling_plan_id for line in lines)


def selling_plan_of_row(raw: bytes) -> str | None:
    """The same from a row. Raises if the row does not say."""
    record = decode(raw, records.RowLines)
    lines = decode(record.text, list[records.RowLine]) if record.text else record.array
    if not lines:
        raise ValueError("a row with no lines")
    return _sole(line.selling_plan_id for line in lines)


def _sole(ids: Iterable[records.Id | None]) -> str | None:
    keys = {digits(value) for value in ids if value}
    return keys.pop() if len(keys) == 1 else None


def tag(whole: Contract) -> str | None:
    attributes = decode(whole.raw, records.Contract).custom_attributes or ()
    return next((item.value for item in attributes if item.key == TAG_KEY), None)


def method_type(whole: Contract) -> str:
    """How the contract is delivered, in the words of the address update."""
    method = decode(whole.raw, records.Contract).delivery_method
    typename = method.typename or method.getter_typename if method else None
    return _METHOD_TYPES.get(typename or "", "SHIPPING")


def _status(word: str | None) -> ContractStatus:
    return STATUSES.get((word or "").upper(), ContractStatus.UNKNOWN)


def _money(price: records.Amount | None) -> Money | None:
    if price is None or price.amount is None or not price.currency_code:
        return None
    return Money.of(price.amount, price.currency_code)


def _attributes(items: Iterable[records.Attribute]) -> tuple[Attribute, ...]:
    return tuple(Attribute(item.key, item.value or "") for item in items)


def _customer(record: records.Customer) -> Customer:
    return Customer(
        id=optional_digits(record.id),
        email=record.email,
        first_name=record.first_name,
        last_name=record.last_name,
        phone=record.phone,
    )


def _address(record: records.Address) -> Address:
    return Address(
        first_name=record.first_name,
        last_name=record.last_name,
        company=record.company,
        address1=record.address1,
        address2=record.address2,
        city=record.city,
        province_code=record.province_code,
        postal_code=record.zip,
        country_code=record.country_code_v2 or record.country_code,
        phone=record.phone,
    )


def _line(record: records.Line) -> Line:
    price, discounts = _pricing(record)
    return Line(
        id=record.id,
        product_id=optional_digits(record.product_id),
        variant_id=optional_digits(record.variant_id),
        title=record.title,
        quantity=record.quantity,
        unit_price=price,
        discounts=discounts,
        attributes=_attributes(record.custom_attributes or ()),
    )


def _pricing(line: records.Line) -> tuple[Money | None, tuple[Discount, ...]]:
    """A price and discounts that give what Appstle charges. It charges `currentPrice`, which a
    merchant can set apart from the policy."""
    current, policy = _money(line.current_price), line.pricing_policy
    if policy is None:
        return current, ()
    tiers = policy.cycle_discounts or []
    base = _money(policy.base_price)
    if base and base.currency_code in EXPONENTS:
        steps = [_tier(tier, base, current) for tier in tiers]
        discounts = tuple(step for step in steps if step)
        prices = [discounted(base, discount) for discount in discounts]
        if all(discount.after_cycle for discount in discounts):
            prices.append(base)
        if all(steps) and (current is None or _as_charged(current) in prices):
            return base, discounts
    return (None if any(tier.after_cycle for tier in tiers) else current), ()


def _tier(tier: records.CycleDiscount, base: Money, current: Money | None) -> Discount | None:
    """As stated where that gives Appstle's own figure; otherwise that figure, as a fixed price."""
    kind, stated = DISCOUNT_TYPES.get(tier.adjustment_type or ""), tier.adjustment_value
    after, computed = tier.after_cycle or 0, _money(tier.computed_price)
    if kind and stated:
        value = stated.percentage if kind is DiscountType.PERCENTAGE else stated.amount
        if value is not None:
            discount = Discount(kind, value, after)
            if computed is None or discounted(base, discount) in (_as_charged(computed), current):
                return discount
    return Discount(DiscountType.FIXED_PRICE, computed.amount, after) if computed else None


def _as_charged(price: Money) -> Money:
    code = price.currency_code
    return Money(rounded(price.amount, code), code) if code in EXPONENTS else price
