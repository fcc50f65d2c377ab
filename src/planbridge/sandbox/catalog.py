"""The sample shop that every simulator starts with. Its goods and customers are made up."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Variant:
    id: int
    title: str
    price: Decimal
    """In US dollars."""


@dataclass(frozen=True)
class Product:
    id: int
    title: str
    variants: tuple[Variant, ...]


@dataclass(frozen=True)
class Customer:
    id: int
    email: str
    first_name: str
    last_name: str


def _product(product_id: int, title: str, *variants: tuple[int, str, str]) -> Product:
    return Product(product_id, title, tuple(Variant(i, t, Decimal(p)) for i, t, p in variants))


PRODUCTS = (
    _product(1001, "House coffee", (2001, "250 g", "19.99"), (2002, "1 kg", "54.00")),
    _product(1002, "Green tea", (2003, "100 g", "10.05"), (2004, "500 g", "38.00")),
    _product(1003, "Espresso machine", (2005, "Steel", "89.00"), (2006, "Black", "95.00")),
)

CUSTOMERS = (
    Customer(7, "first@example.com", "First", "Shopper"),
    Customer(8, "second@example.com", "Second", "Shopper"),
)
