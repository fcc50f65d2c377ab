"""How a local contract begins: from a caller's draft, or from a cart."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, tzinfo

from msgspec.structs import replace

from planbridge.domain.carts import Cart, CartDraft, CartLine, CartLineDraft
from planbridge.domain.contracts import (
    Contract,
    ContractDraft,
    ContractStatus,
    Line,
    LineDraft,
    WithoutPaymentMethod,
)
from planbridge.domain.errors import FieldPath, Invalid, NotFound, Problem, refuse
from planbridge.domain.lifecycle import running_status, scheduled
from planbridge.domain.money import Money
from planbridge.domain.offers import Offer, OfferTarget
from planbridge.domain.plans import DiscountType, Option, OptionDraft, OptionRef
from planbridge.domain.schedule import shift
from planbridge.domain.validation import check_contract, invalid

_INPUT = ("input",)


def open_contract(
    backend: str,
    contract_id: str,
    draft: ContractDraft,
    option: Option | None,
    now: datetime,
    zone: tzinfo,
) -> Contract:
    """Copies the option's terms, so that the contract keeps them whatever becomes of the plan."""
    draft, terms = draft.on_terms_of(option), option or OptionDraft()
    refuse(check_contract(draft, _INPUT))
    lines = _lines(contract_id, draft, terms)
    prices = [
        *(line.unit_price for line in lines),
        draft.first_price,
        draft.delivery_price,
        *(line.first_price for line in lines),
    ]
    currency = draft.currency_code or next((p.currency_code for p in prices if p), None)
    refuse(_unbillable(lines, currency))

    start = now.astimezone(UTC).replace(microsecond=0)
    trial_end = shift(start, terms.trial, zone) if terms.trial else None
    anchor = (draft.next_billing_at or trial_end or start).astimezone(UTC)
    term_end = shift(anchor, terms.minimum_term, zone) if terms.minimum_term else None
    contract = Contract(
        backend=backend,
        external_id=contract_id,
        status=ContractStatus.PAUSED,
        customer=draft.customer,
        option_id=option.ref if option else None,
        lines=lines,
        billing_interval=draft.billing_interval,
        delivery_interval=draft.delivery_interval,
        anchor=anchor,
        trial_ends_at=min(trial_end, anchor) if trial_end and anchor > start else None,
        min_cycles=draft.min_cycles,
        max_cycles=draft.max_cycles,
        minimum_term_ends_at=term_end,
        completed_cycles=0,
        skipping=terms.skipping,
        skipped_cycles=0,
        first_price=draft.first_price,
        currency_code=currency,
        delivery_address=draft.delivery_address,
        delivery_address_id=draft.delivery_address_id,
        delivery_price=draft.delivery_price,
        allow_address_change=draft.allow_address_change is not False,
        allow_delivery_price_change=draft.allow_delivery_price_change,
        payment_method_id=draft.payment_method_id,
        attributes=draft.attributes,
        return_url=draft.return_url,
        created_at=now,
        updated_at=now,
    )
    paused = (
        draft.status is ContractStatus.PAUSED
        or draft.without_payment_method is WithoutPaymentMethod.PAUSE
    )
    status = ContractStatus.PAUSED if paused else running_status(contract, now)
    return scheduled(contract, zone, status=status)


def _lines(contract_id: str, draft: ContractDraft, terms: OptionDraft) -> tuple[Line, ...]:
    first_price = None if draft.first_price else terms.first_price
    if not draft.lines and terms.price:  # a membership: the option itself is what is sold
        line = Line(
            id=_line_id(contract_id, 0),
            title=terms.display_name,
            unit_price=terms.price,
            first_price=first_price,
            discounts=terms.discounts,
        )
        return (line,)
    return tuple(
        Line(
            id=_line_id(contract_id, index),
            product_id=line.product_id,
            variant_id=line.variant_id,
            title=line.title,
            quantity=line.quantity,
            unit_price=line.unit_price,
            first_price=first_price,
            discounts=line.discounts or (),
            attributes=line.attributes,
        )
        for index, line in enumerate(draft.lines)
    )


def _unbillable(lines: tuple[Line, ...], currency: str | None) -> Iterator[Problem]:
    if not lines:
        yield invalid((*_INPUT, "lines"), "must hold a line, unless the option has a price")
    prices = (price for line in lines for price in (line.unit_price, line.first_price) if price)
    if other := next((p.currency_code for p in prices if p.currency_code != currency), None):
        yield invalid((*_INPUT, "optionId"), f"is priced in {other}, the contract in {currency}")
    for index, line in enumerate(lines):
        at = (*_INPUT, "lines", index, "discounts")
        amounts = [d.value for d in line.discounts if d.type is not DiscountType.PERCENTAGE]
        if amounts and currency is None:
            yield invalid(at, "hold an amount, which needs a unitPrice or a currencyCode")
        elif currency and not all(Money(amount, currency).is_whole for amount in amounts):
            yield invalid(at, f"hold an amount with more decimals than {currency} has")


def target_of(cart: CartDraft, line: CartLineDraft) -> OfferTarget:
    return OfferTarget(line.product_id, line.variant_id, cart.market_id, line.condition_id)


def offered_option(line: CartLineDraft, offer: Offer, at: FieldPath) -> Option:
    """The line's option as the offer for that line has it now."""
    option = next((option for option in offer.options if option.ref == line.option_id), None)
    if option is None:
        raise Invalid(
            "The option is not offered for this line's product, variant, market and condition.", *at
        )
    prices = (line.unit_price, option.price, option.first_price)
    currencies = sorted({price.currency_code for price in prices if price})
    if len(currencies) > 1:
        raise Invalid(f"The line and the option are priced in {' and '.join(currencies)}.", *at)
    for discount in option.discounts:
        if discount.type is DiscountType.PERCENTAGE:
            continue
        if not currencies:
            raise Invalid("The option's discount is an amount, so the line needs a price.", *at)
        if not Money(discount.value, currencies[0]).is_whole:
            message = f"The option's discount has more decimals than {currencies[0]} has."
            raise Invalid(message, *at)
    return option


def line_index(cart_id: str, cart: CartDraft, line_id: str | None) -> int:
    if line_id is None:
        if len(cart.lines) > 1:
            raise Invalid("lineId is needed for a cart of several lines.", "lineId")
        return 0
    for index in range(len(cart.lines)):
        if _line_id(cart_id, index) == line_id:
            return index
    raise NotFound("The cart has no such line.", "lineId")


def with_option(cart: CartDraft, index: int, option: OptionRef) -> CartDraft:
    lines = list(cart.lines)
    lines[index] = replace(lines[index], option_id=option)
    return replace(cart, lines=tuple(lines))


def subscription_line(cart: CartDraft) -> tuple[CartLineDraft, OptionRef]:
    """The one line that a cart must have to become a contract."""
    chosen = [(line, line.option_id) for line in cart.lines if line.option_id]
    if not chosen:
        message = "The cart has no subscription line. Choose an option with cartSelectOption."
    elif len(chosen) < len(cart.lines):
        message = "The cart mixes subscription and one-time lines. Check them out separately."
    elif len(chosen) > 1:
        message = f"The cart has {len(chosen)} subscription lines, and may have only one."
    elif cart.lines[0].quantity != 1:
        message = f"The subscription line has quantity {cart.lines[0].quantity}, and must have 1."
    else:
        return chosen[0]
    raise Invalid(message, "cartId")


def contract_draft(cart: CartDraft, line: CartLineDraft, option: Option) -> ContractDraft:
    bought = LineDraft(
        product_id=line.product_id, variant_id=line.variant_id, unit_price=_price(line, option)
    )
    return ContractDraft(
        customer=cart.customer,
        option_id=option.ref,
        lines=(bought,),
        delivery_address=cart.delivery_address,
        payment_method_id=cart.payment_method_id,
    )


def shown_cart(
    backend: str, cart_id: str, cart: CartDraft, options: Mapping[OptionRef, Option]
) -> Cart:
    def shown(index: int, line: CartLineDraft) -> CartLine:
        option = options.get(line.option_id) if line.option_id else None
        return CartLine(
            id=_line_id(cart_id, index),
            product_id=line.product_id,
            variant_id=line.variant_id,
            quantity=line.quantity,
            unit_price=_price(line, option),
            option=option,
        )

    lines = tuple(shown(index, line) for index, line in enumerate(cart.lines))
    return Cart(backend=backend, id=cart_id, lines=lines)


def _price(line: CartLineDraft, option: Option | None) -> Money | None:
    """A cart states the product's own price. An option's fixed price replaces it, as in a quote."""
    return option.price if option and option.price else line.unit_price


def _line_id(owner_id: str, index: int) -> str:
    return f"{owner_id}_{index + 1}"
