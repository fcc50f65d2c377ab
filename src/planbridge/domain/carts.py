"""Carts, which become contracts at checkout."""

from planbridge.domain.contracts import Address, Customer
from planbridge.domain.money import Money
from planbridge.domain.plans import Option, OptionRef
from planbridge.domain.value import Value


class CartLineDraft(Value, frozen=True, kw_only=True):
    product_id: str
    variant_id: str
    condition_id: str | None = None
    quantity: int = 1
    unit_price: Money | None = None
    option_id: OptionRef | None = None


class CartDraft(Value, frozen=True, kw_only=True):
    customer: Customer
    lines: tuple[CartLineDraft, ...]
    delivery_address: Address | None = None
    payment_method_id: str | None = None
    market_id: str | None = None


class CartLine(Value, frozen=True, kw_only=True):
    id: str
    product_id: str | None = None
    variant_id: str | None = None
    quantity: int = 1
    unit_price: Money | None = None
    option: Option | None = None


class Cart(Value, frozen=True, kw_only=True):
    """What a browser may see of a cart: no personal data."""

    backend: str
    id: str
    lines: tuple[CartLine, ...]
