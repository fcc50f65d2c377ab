"""Rewrites the shop's ids in an input into the backend's one spelling of them."""

from typing import Any, TypeVar

from msgspec.structs import replace

from planbridge.backends.base import Backend, IdKind
from planbridge.domain.contracts import Customer
from planbridge.domain.plans import Applicability
from planbridge.domain.value import Value

T = TypeVar("T")

_KINDS: dict[str, IdKind] = {
    "customer_id": "customer",
    "product_id": "product",
    "variant_id": "variant",
    "variants": "variant",
    "deposit_variant_id": "variant",
    "market_id": "market",
    "markets": "market",
    "condition_id": "condition",
    "conditions": "condition",
}


def with_plain_ids(value: T, backend: Backend[Any]) -> T:
    if type(backend).plain_id is Backend.plain_id:
        return value
    rewritten: T = _rewrite(value, None, backend)
    return rewritten


def _rewrite(value: Any, kind: IdKind | None, backend: Backend[Any]) -> Any:
    match value:
        case str() if kind:
            return backend.plain_id(kind, value)
        case tuple():
            return tuple(_rewrite(item, kind, backend) for item in value)
        case Applicability():
            return replace(value, ids=_rewrite(value.ids, kind, backend))
        case Customer():
            return replace(value, id=_rewrite(value.id, "customer", backend))
        case Value():
            fields = {name: getattr(value, name) for name in value.__struct_fields__}
            return replace(
                value,
                **{name: _rewrite(v, _KINDS.get(name), backend) for name, v in fields.items()},
            )
    return value
