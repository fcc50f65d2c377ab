"""The base of every domain value."""

from functools import cache
from typing import Any, TypeVar

from msgspec import UNSET, Struct
from msgspec.structs import replace

V = TypeVar("V", bound="Value")


class Value(Struct, frozen=True, omit_defaults=True, gc=False):
    """Immutable and free of cycles. Values are stored as JSON under their attribute names, so
    renaming an attribute, or changing its default, changes the store format."""


class Changes(Value, frozen=True):
    """An update. UNSET keeps a value and None clears it."""

    def given(self) -> dict[str, Any]:
        pairs = ((name, getattr(self, name)) for name in self.__struct_fields__)
        return {name: value for name, value in pairs if value is not UNSET}

    def apply(self, value: V) -> V:
        return replace(value, **self.given())


def narrowed(value: Value, kind: type[V]) -> V:
    """The part of `value` that its base class `kind` has."""
    return kind(**{name: getattr(value, name) for name in kind.__struct_fields__})


@cache
def public_name(attribute: str) -> str:
    """An attribute's name in the schema and in error paths."""
    first, *rest = attribute.split("_")
    return first + "".join(word.title() for word in rest)
