"""Input that is wrong on every backend. Each function yields all the problems that it finds."""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from urllib.parse import urlsplit

from planbridge.domain.carts import CartDraft
from planbridge.domain.contracts import (
    Address,
    Attribute,
    ContractChanges,
    ContractDraft,
    ContractStatus,
    Customer,
    WithoutPaymentMethod,
)
from planbridge.domain.errors import ErrorCode, FieldPath, Problem
from planbridge.domain.intervals import Interval, IntervalUnit
from planbridge.domain.money import EXPONENTS, Money
from planbridge.domain.plans import (
    Discount,
    DiscountType,
    OptionDraft,
    PlanDraft,
    PlanProduct,
    PlanStatus,
)
from planbridge.domain.value import public_name

Problems = Iterator[Problem]

_CENTURY = {
    IntervalUnit.SECOND: 36525 * 86400,
    IntervalUnit.DAY: 36525,
    IntervalUnit.MONTH: 1200,
}
_YEARS = range(1970, 2200)
_LONGEST_ID = 255
"""Ids are indexed, and PostgreSQL refuses an index entry over about 2,700 bytes."""


def invalid(at: FieldPath, cause: str) -> Problem:
    name = next((part for part in reversed(at) if isinstance(part, str)), "The input")
    return Problem(ErrorCode.INVALID, f"{name} {cause}.", at)


def check_money(money: Money | None, at: FieldPath) -> Problems:
    if money is None:
        return
    if money.amount < 0:
        yield invalid((*at, "amount"), "must not be negative")
    if money.currency_code not in EXPONENTS:
        yield invalid((*at, "currencyCode"), "must be an ISO 4217 code, such as USD")
    elif not money.is_whole:
        yield invalid((*at, "amount"), _too_fine(money.currency_code))


def check_date(date: datetime | None, at: FieldPath) -> Problems:
    if date is not None and date.year not in _YEARS:
        yield invalid(at, f"must be in the years {_YEARS[0]} to {_YEARS[-1]}")


def check_positive(number: int | None, at: FieldPath) -> Problems:
    if number is not None and number < 1:
        yield invalid(at, "must be at least 1")


def check_id(value: str | None, at: FieldPath) -> Problems:
    yield from _not_blank(value, at)
    if value is not None and len(value.encode()) > _LONGEST_ID:
        yield invalid(at, f"must be at most {_LONGEST_ID} bytes long")


def check_plan(plan: PlanDraft, at: FieldPath) -> Problems:
    yield from _not_blank(plan.name, (*at, "name"))
    if plan.status is PlanStatus.UNKNOWN:
        yield invalid((*at, "status"), "cannot be set to UNKNOWN")
    for index, option in enumerate(plan.options):
        yield from check_option(option, (*at, "options", index))
    yield from check_products(plan.products, (*at, "products"))


def check_products(products: Sequence[PlanProduct], at: FieldPath) -> Problems:
    for index, link in enumerate(products):
        yield from _ids(link, (*at, index), "product_id", "variant_id")
    yield from _distinct((link.target for link in products), at, "product and variant")


def check_option(option: OptionDraft, at: FieldPath) -> Problems:
    yield from _not_blank(option.name, (*at, "name"))
    if option.billing_interval is None:
        yield invalid((*at, "billingInterval"), "is required")
    for name in ("billing_interval", "delivery_interval", "trial", "minimum_term"):
        yield from _interval(getattr(option, name), (*at, public_name(name)))
    if option.volume:
        yield from _interval(option.volume.interval, (*at, "volume", "interval"))
    prices = {(*at, "price"): option.price, (*at, "firstPrice"): option.first_price}
    yield from _one_currency(prices)
    yield from _discounts(option.discounts, option.price, (*at, "discounts"))
    yield from _cycles(option.min_cycles, option.max_cycles, at)
    if option.skipping:
        yield from check_positive(option.skipping.max, (*at, "skipping", "max"))
        if option.skipping.max is not None and not option.skipping.allowed:
            yield invalid((*at, "skipping", "max"), "needs skipping to be allowed")
    for name in ("variants", "markets", "conditions"):
        limit = getattr(option, name)
        if limit.all == bool(limit.ids):
            yield invalid((*at, name), "needs either all: true or some ids, and not both")
        for index, value in enumerate(limit.ids):
            yield from check_id(value, (*at, name, "ids", index))
    yield from _ids(option, at, "deposit_variant_id")


def check_contract(draft: ContractDraft, at: FieldPath) -> Problems:
    """Takes the draft with its option's terms filled in."""
    yield from _customer(draft.customer, (*at, "customer"))
    if draft.status is ContractStatus.UNKNOWN:
        yield invalid((*at, "status"), "cannot be set to UNKNOWN")
    if draft.billing_interval is None:
        yield invalid((*at, "billingInterval"), "is required unless optionId gives one")
    yield from _interval(draft.billing_interval, (*at, "billingInterval"))
    yield from _interval(draft.delivery_interval, (*at, "deliveryInterval"))
    yield from check_date(draft.next_billing_at, (*at, "nextBillingAt"))
    yield from _cycles(draft.min_cycles, draft.max_cycles, at)
    prices: dict[FieldPath, Money | None] = {}
    for index, line in enumerate(draft.lines):
        here = (*at, "lines", index)
        prices[*here, "unitPrice"] = line.unit_price
        yield from _ids(line, here, "product_id", "variant_id")
        yield from check_positive(line.quantity, (*here, "quantity"))
        yield from _discounts(line.discounts or (), line.unit_price, (*here, "discounts"))
        yield from _attributes(line.attributes, (*here, "attributes"))
    prices[*at, "firstPrice"] = draft.first_price
    prices[*at, "deliveryPrice"] = draft.delivery_price
    if draft.currency_code is not None and draft.currency_code not in EXPONENTS:
        yield invalid((*at, "currencyCode"), "must be an ISO 4217 code, such as USD")
    else:
        yield from _one_currency(prices, draft.currency_code)
    yield from _address(draft.delivery_address, (*at, "deliveryAddress"))
    yield from _ids(draft, at, "delivery_address_id", "payment_method_id")
    if draft.delivery_address and draft.delivery_address_id:
        yield invalid((*at, "deliveryAddressId"), "cannot be given with deliveryAddress")
    if how := draft.without_payment_method:
        if draft.payment_method_id:
            yield invalid((*at, "withoutPaymentMethod"), "cannot be given with paymentMethodId")
        paused = how is WithoutPaymentMethod.PAUSE
        implied = ContractStatus.PAUSED if paused else ContractStatus.ACTIVE
        if draft.status not in (None, implied):
            yield invalid((*at, "status"), f"must be {implied} with withoutPaymentMethod {how}")
    yield from _attributes(draft.attributes, (*at, "attributes"))
    if draft.return_url is not None and not _is_web_address(draft.return_url):
        yield invalid((*at, "returnUrl"), "must be an http or https URL")


def check_contract_changes(changes: ContractChanges, at: FieldPath) -> Problems:
    given = changes.given()
    yield from check_date(given.get("next_billing_at"), (*at, "nextBillingAt"))
    yield from _interval(given.get("billing_interval"), (*at, "billingInterval"))
    yield from _interval(given.get("delivery_interval"), (*at, "deliveryInterval"))
    yield from _address(given.get("delivery_address"), (*at, "deliveryAddress"))
    yield from check_id(given.get("payment_method_id"), (*at, "paymentMethodId"))
    quantities = given.get("line_quantities", ())
    for index, change in enumerate(quantities):
        yield from check_positive(change.quantity, (*at, "lineQuantities", index, "quantity"))
    yield from _distinct((q.line_id for q in quantities), (*at, "lineQuantities"), "line")


def check_cart(draft: CartDraft, at: FieldPath) -> Problems:
    yield from _customer(draft.customer, (*at, "customer"))
    yield from _address(draft.delivery_address, (*at, "deliveryAddress"))
    yield from _ids(draft, at, "payment_method_id", "market_id")
    if not draft.lines:
        yield invalid((*at, "lines"), "must hold at least one line")
    for index, line in enumerate(draft.lines):
        yield from _ids(line, (*at, "lines", index), "product_id", "variant_id", "condition_id")
        yield from check_positive(line.quantity, (*at, "lines", index, "quantity"))
    yield from _one_currency(
        {(*at, "lines", i, "unitPrice"): line.unit_price for i, line in enumerate(draft.lines)}
    )


def _too_fine(currency_code: str) -> str:
    return f"has more than the {EXPONENTS[currency_code]} decimals of {currency_code}"


def _not_blank(text: str | None, at: FieldPath) -> Problems:
    if text is not None and not text.strip():
        yield invalid(at, "must not be blank")


def _ids(owner: object, at: FieldPath, *names: str) -> Problems:
    for name in names:
        yield from check_id(getattr(owner, name), (*at, public_name(name)))


def _distinct(keys: Iterable[Hashable], at: FieldPath, what: str) -> Problems:
    seen = set()
    for index, key in enumerate(keys):
        if key in seen:
            yield invalid((*at, index), f"names the same {what} twice")
        seen.add(key)


def _interval(interval: Interval | None, at: FieldPath) -> Problems:
    if interval is not None:
        yield from check_positive(interval.count, (*at, "count"))
        if interval.base.count > _CENTURY[interval.base.unit]:
            yield invalid(at, "must not be longer than 100 years")


def _cycles(least: int | None, most: int | None, at: FieldPath) -> Problems:
    yield from check_positive(least, (*at, "minCycles"))
    yield from check_positive(most, (*at, "maxCycles"))
    if least and most and least > most > 0:
        yield invalid((*at, "minCycles"), "must not exceed maxCycles")


def _one_currency(prices: dict[FieldPath, Money | None], code: str | None = None) -> Problems:
    for at, money in prices.items():
        yield from check_money(money, at)
        if money and money.currency_code in EXPONENTS:
            code = code or money.currency_code
            if money.currency_code != code:
                yield invalid((*at, "currencyCode"), f"must be {code}, like the other amounts")


def _discounts(discounts: Sequence[Discount], price: Money | None, at: FieldPath) -> Problems:
    for index, discount in enumerate(discounts):
        value = (*at, index, "value")
        if discount.after_cycle < 0:
            yield invalid((*at, index, "afterCycle"), "must not be negative")
        # Zero is how a later step ends an introductory discount.
        if discount.value < 0:
            yield invalid(value, "must not be negative")
        elif discount.type is DiscountType.PERCENTAGE:
            if discount.value > Decimal(100):
                yield invalid(value, "must be at most 100 for a percentage")
        elif price and price.is_whole and not Money(discount.value, price.currency_code).is_whole:
            yield invalid(value, _too_fine(price.currency_code))
    yield from _distinct((discount.after_cycle for discount in discounts), at, "afterCycle")


def _attributes(attributes: Sequence[Attribute], at: FieldPath) -> Problems:
    for index, attribute in enumerate(attributes):
        yield from _not_blank(attribute.key, (*at, index, "key"))
    yield from _distinct((attribute.key for attribute in attributes), at, "key")


def _customer(customer: Customer, at: FieldPath) -> Problems:
    if customer.id is None and customer.email is None:
        yield invalid(at, "needs an id or an email")
    yield from _ids(customer, at, "id")
    if customer.email is not None and not re.fullmatch(r"[^@\s]+@[^@\s]+", customer.email):
        yield invalid((*at, "email"), "must be an email address")


def _address(address: Address | None, at: FieldPath) -> Problems:
    if address is not None:
        yield from _not_blank(address.address1, (*at, "address1"))
        yield from _not_blank(address.city, (*at, "city"))
        if not re.fullmatch("[A-Z]{2}", address.country_code or ""):
            yield invalid((*at, "countryCode"), "must be a two-letter ISO 3166-1 code, such as US")


def _is_web_address(text: str) -> bool:
    try:
        parts = urlsplit(text)
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and bool(parts.netloc)
