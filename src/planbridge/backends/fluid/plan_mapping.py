"""Fluid's plans, to and from the domain's. A plan is its own single option."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from operator import attrgetter
from typing import Any

from planbridge.backends.fluid.records import (
    DecodedPlanPage,
    Link,
    Meta,
    PlanPage,
    PlanRecord,
    Product,
)
from planbridge.backends.fluid.terms import DISCOUNT_WORDS, INTERVALS, TRIALS, UNITS
from planbridge.backends.lenient import moment_or_none
from planbridge.backends.limits import Intervals
from planbridge.backends.wire import Json, decode, read_one, read_rows
from planbridge.domain.errors import Problem, VendorBadResponse
from planbridge.domain.intervals import Interval, same_length
from planbridge.domain.offers import OfferTarget
from planbridge.domain.plans import (
    Discount,
    Option,
    OptionChanges,
    OptionDraft,
    Plan,
    PlanChanges,
    PlanDraft,
    PlanProduct,
    PlanStatus,
    SkipPolicy,
    VolumePolicy,
)

STATUSES = {True: PlanStatus.ACTIVE, False: PlanStatus.INACTIVE, None: PlanStatus.UNKNOWN}
_DISCOUNT_TYPES = {word: kind for kind, word in DISCOUNT_WORDS.items()}

_WRITABLE = (
    *("name", "active", "company_default"),
    *("billing_interval", "billing_interval_unit", "shipping_interval", "shipping_interval_unit"),
    *("volume_interval", "volume_interval_unit", "split_volume", "apply_to_volume"),
    *("trial_period", "trial_period_unit", "allow_skipping", "max_skips"),
    *("allow_max_billing_cycles", "max_billing_cycles"),
    *("price_adjustment_type", "price_adjustment_amount", "savings_display_mode"),
)


# Reading. Many plans have the same terms, so those values are cached.


Page = tuple[list[Plan], list[Problem], Meta | None]
"""The plans, and a problem for each row that cannot be read."""


def page(backend: str, body: bytes, *, raw: bool) -> Page:
    """Without `raw`, a page that has no odd row is read in one pass."""
    if not raw:
        with suppress(VendorBadResponse):
            return read_one(body, partial(_whole_page, backend))
    split = decode(body, PlanPage)
    return *read_rows(split.subscription_plans, partial(plan, backend)), split.meta


def plan(backend: str, raw: bytes) -> Plan:
    return _plan(backend, decode(raw, PlanRecord), raw)


def _whole_page(backend: str, body: bytes) -> Page:
    whole = decode(body, DecodedPlanPage)
    return [_plan(backend, record, b"") for record in whole.subscription_plans], [], whole.meta


def _plan(backend: str, record: PlanRecord, raw: bytes) -> Plan:
    plan_id = str(record.id)
    created_at, updated_at = _moment(record.created_at), _moment(record.updated_at)
    billing, delivery, volume = _cadence(*_cadence_fields(record))
    option = Option(
        backend=backend,
        plan_id=plan_id,
        key=plan_id,
        billing_interval=billing,
        delivery_interval=delivery,
        volume=volume,
        discounts=discounts(record),
        trial=_interval(record.trial_period, record.trial_period_unit),
        max_cycles=max_cycles(record),
        skipping=skipping(record.allow_skipping, record.max_skips),
        created_at=created_at,
        updated_at=updated_at,
    )
    return Plan(
        backend=backend,
        external_id=plan_id,
        name=record.name or "",
        status=STATUSES[record.active],
        is_default=record.company_default or False,
        options=(option,),
        products=tuple([PlanProduct(str(product.id)) for product in record.products or ()]),
        product_count=record.products_count,
        subscriber_count=record.subscribers_count,
        created_at=created_at,
        updated_at=updated_at,
        raw=raw,
    )


Cadence = tuple[Interval | None, Interval | None, VolumePolicy | None]


def cadence(record: PlanRecord) -> Cadence:
    """Billing, delivery and volume. The last two are None where they only follow billing."""
    return _cadence(*_cadence_fields(record))


_moment = lru_cache(maxsize=4096)(moment_or_none)
_cadence_fields = attrgetter(
    *("split_volume", "billing_interval", "billing_interval_unit"),
    *("shipping_interval", "shipping_interval_unit", "volume_interval", "volume_interval_unit"),
)


@lru_cache(maxsize=1024)
def _cadence(split: bool | None, *lengths: Any) -> Cadence:
    billing, delivery, volume = (
        _interval(count, unit) if unit in UNITS else None
        for count, unit in zip(lengths[::2], lengths[1::2], strict=True)
    )
    own_volume = split or not same_length(volume, billing)
    return (
        billing,
        None if same_length(delivery, billing) else delivery,
        VolumePolicy(volume, bool(split)) if volume and own_volume else None,
    )


@lru_cache(maxsize=1024)
def _interval(count: int | None, unit: str | None) -> Interval | None:
    return Interval(count, UNITS[unit]) if unit and count and count > 0 else None


@lru_cache(maxsize=1024)
def skipping(allowed: bool | None, most: int | None) -> SkipPolicy | None:
    if allowed is False:
        return SkipPolicy(allowed=False)
    return SkipPolicy(allowed=True, max=most or None) if allowed or most else None


def max_cycles(record: PlanRecord) -> int | None:
    return (record.max_billing_cycles or None) if record.allow_max_billing_cycles else None


def discounts(record: PlanRecord) -> tuple[Discount, ...]:
    """Raises for an adjustment that is not understood: without it, quotes would be wrong."""
    word, amount = record.price_adjustment_type, record.price_adjustment_amount
    if not word or not amount:
        return ()
    if not amount.is_finite() or abs(amount.adjusted()) > 100:
        raise ValueError("not an amount")
    return (Discount(_DISCOUNT_TYPES[word], amount),)


def links_by_plan(product: Product) -> dict[str, Link]:
    links = product.subscription_plans or ()
    return {str(link.subscription_plan.id): link for link in links if link.subscription_plan}


def on_sale(plans: Sequence[Plan], product: Product, target: OfferTarget) -> list[Plan]:
    """The plans that the product lists as active, with its default first."""
    variants = [v for v in product.variants or () if target.variant_id in (None, str(v.id))]
    if variants and all(variant.allow_subscription is False for variant in variants):
        return []
    links = {key: link for key, link in links_by_plan(product).items() if link.active is not False}
    listed = [each for each in plans if each.external_id in links]
    return sorted(listed, key=lambda each: not links[each.external_id].default)


# Writing


def new_plan(draft: PlanDraft) -> Json:
    fields = {
        "name": draft.name,
        "active": draft.status is PlanStatus.ACTIVE,
        "company_default": draft.is_default,
    }
    _set_terms(fields, draft.options[0], OptionDraft.__struct_fields__)
    return {key: value for key, value in fields.items() if value is not None}


def stored_fields(stored: Plan) -> Json:
    """Every field that an update must restate, including those that the domain does not have."""
    record = decode(stored.raw, Json)
    return {key: record[key] for key in _WRITABLE if record.get(key) is not None}


def changed_plan(stored: Plan, changes: PlanChanges) -> Json:
    fields, given = stored_fields(stored), changes.given()
    if "name" in given:
        fields["name"] = given["name"]
    if "status" in given:
        fields["active"] = given["status"] is PlanStatus.ACTIVE
    if "is_default" in given:
        fields["company_default"] = given["is_default"]
    return fields


def changed_option(stored: Plan, option: Option, changes: OptionChanges) -> Json:
    fields = stored_fields(stored)
    changed = {name for name, value in changes.given().items() if value != getattr(option, name)}
    _set_terms(fields, changes.apply(option), changed)
    return fields


def link(product: PlanProduct, link_id: int | None = None) -> Json:
    fields = {"id": link_id, "product_id": int(product.product_id), "default": product.is_default}
    return {key: value for key, value in fields.items() if value is not None}


def switch_on(product: Product, held: Link, wanted: PlanProduct) -> Json:
    """A product update that activates one link. Fluid refuses it without the product's title."""
    change: Json = {"id": held.id, "active": True}
    if wanted.is_default is not None:
        change["default"] = wanted.is_default
    return {"product": {"title": product.title, "product_subscription_plans_attributes": [change]}}


def _set_terms(fields: Json, option: OptionDraft, changed: Collection[str]) -> None:
    """Touches only what `changed` names: Fluid locks some terms of a plan with subscribers."""
    if "billing_interval" in changed:
        _set_interval(fields, "billing_interval", option.billing_interval, INTERVALS)
    for name, key, own in (
        ("delivery_interval", "shipping_interval", option.delivery_interval),
        ("volume", "volume_interval", option.volume and option.volume.interval),
    ):
        if own and name in changed:
            _set_interval(fields, key, own, INTERVALS)
        elif not own and (name in changed or "billing_interval" in changed):
            fields[key] = fields.get("billing_interval")
            fields[f"{key}_unit"] = fields.get("billing_interval_unit")
    if "volume" in changed:
        fields["split_volume"] = bool(option.volume and option.volume.split)
    if "trial" in changed:
        _set_interval(fields, "trial_period", option.trial, TRIALS)
    if "skipping" in changed:
        policy = option.skipping or SkipPolicy(allowed=True)
        fields.update(allow_skipping=policy.allowed, max_skips=policy.max)
    if "max_cycles" in changed:
        cap = option.max_cycles
        fields.update(allow_max_billing_cycles=cap is not None, max_billing_cycles=cap)
    if "discounts" in changed:
        discount = option.discounts[0] if option.discounts else None
        fields["price_adjustment_type"] = discount and DISCOUNT_WORDS[discount.type]
        fields["price_adjustment_amount"] = discount and discount.value


def _set_interval(fields: Json, key: str, interval: Interval | None, limit: Intervals) -> None:
    fitted = interval and limit.fit(interval)
    fields[key] = fitted and fitted.count
    fields[f"{key}_unit"] = fitted and fitted.unit.lower()
