"""Medusa's carts, whose lines hold the chosen frequency in their metadata."""

from collections.abc import Iterator, Mapping
from typing import Any

from planbridge.backends.reorder.records import CartItem, CartReply, StoreCart
from planbridge.backends.reorder.terms import frequency_of
from planbridge.backends.wire import decode
from planbridge.domain.carts import Cart, CartLine
from planbridge.domain.errors import Conflict, Invalid, NotFound, Notice
from planbridge.domain.money import Money
from planbridge.domain.offers import Offer
from planbridge.domain.plans import Option


def to_cart(backend: str, offers: Mapping[str, Offer], raw: bytes) -> Cart:
    """`offers` holds the offer of each subscription line, by the line's id."""
    cart = decode(raw, CartReply).cart
    lines = tuple(
        CartLine(
            id=item.id,
            product_id=item.product_id,
            variant_id=item.variant_id,
            quantity=item.quantity,
            unit_price=Money.of(item.unit_price, cart.currency_code)
            if item.unit_price is not None and cart.currency_code
            else None,
            option=_selected(item, offers.get(item.id)),
        )
        for item in cart.items or ()
    )
    return Cart(backend=backend, id=cart.id, lines=lines)


def selected_key(item: CartItem) -> str | None:
    """The plugin also takes the flag and the count as strings."""
    data = item.metadata or {}
    if data.get("is_subscription") is True or data.get("is_subscription") == "true":
        return f"{data.get('frequency_interval')}-{data.get('frequency_value')}"
    return None


def _selected(item: CartItem, offer: Offer | None) -> Option | None:
    key = selected_key(item)
    return next((o for o in offer.options if o.key == key), None) if offer else None


def line_to_change(cart: StoreCart, line_id: str | None) -> CartItem:
    if cart.completed_at:
        raise Conflict("The cart has been checked out, so it cannot be changed.", "cartId")
    items = cart.items or []
    if line_id is not None:
        for item in items:
            if item.id == line_id:
                return item
        raise NotFound("The cart has no such line.", "lineId")
    if not items:
        raise Invalid("The cart has no lines.", "cartId")
    if len(items) > 1:
        raise Invalid("lineId is needed, because the cart has several lines.", "lineId")
    return items[0]


def selection_body(item: CartItem, option: Option) -> dict[str, Any]:
    """Medusa wants the quantity again, and merges the metadata into the line's own."""
    unit, count = frequency_of(option.billing_interval)
    metadata = {"is_subscription": True, "frequency_interval": unit, "frequency_value": count}
    return {"quantity": item.quantity, "metadata": metadata}


def checkout_warnings(cart: StoreCart, *, repriced: bool) -> Iterator[Notice]:
    """What the storefront has to mend in Medusa before the cart can subscribe."""
    if [item.quantity for item in cart.items or ()] != [1]:
        yield Notice("To subscribe, the cart must hold one line, of quantity 1.", ("cartId",))
    if (cart.metadata or {}).get("purchase_mode") not in (None, "subscription"):
        yield Notice("To subscribe, the cart's purchase_mode must be subscription.", ("cartId",))
    if repriced and cart.payment_collection and cart.payment_collection.payment_sessions:
        message = "The cart's total changed, so it needs a new payment session to subscribe."
        yield Notice(message, ("cartId",))
