"""Shopify's ids, for the vendors that are Shopify apps."""

from planbridge.backends.base import IdKind

_TYPES = {
    "customer": "Customer",
    "product": "Product",
    "variant": "ProductVariant",
    "market": "Market",
}


def plain_shopify_id(kind: IdKind, value: str) -> str:
    """`gid://shopify/Customer/7` is `7`. A gid of another type is left to fail validation."""
    value = value.strip()
    return value.removeprefix(f"gid://shopify/{_TYPES[kind]}/") if kind in _TYPES else value
