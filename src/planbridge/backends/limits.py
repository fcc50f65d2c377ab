"""Limits on an input field, for a capability declaration. Each one's note is also its error."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from planbridge.domain.errors import FieldPath
from planbridge.domain.intervals import Interval, IntervalUnit
from planbridge.domain.money import EXACT
from planbridge.domain.value import public_name

_INTEGER = re.compile(r"[1-9][0-9]{0,18}")


class Limit:
    """`find(value, owner)` yields where the field's value breaks the limit: `()` for the value
    itself, or a path into it. `owner` is the input that holds the field.

    `note` is a phrase in lower case, such as "at most 100 characters".
    """

    def __init__(self, note: str, find: Callable[[Any, Any], Iterable[FieldPath]]) -> None:
        self.note = note
        self.find = find


def only(note: str, test: Callable[[Any], object]) -> Limit:
    return only_with(note, lambda value, _: test(value))


def only_with(note: str, test: Callable[[Any, Any], object]) -> Limit:
    """For a test that needs the field's owner too."""
    return Limit(note, lambda value, owner: () if test(value, owner) else [()])


def each(limit: Limit, attribute: str | None = None) -> Limit:
    """Applies a limit to every item of a list, or to one attribute of every item."""
    item_limit = within(attribute, limit) if attribute else limit

    def find(items: Sequence[Any], owner: Any) -> Iterator[FieldPath]:
        for index, item in enumerate(items):
            yield from ((index, *path) for path in item_limit.find(item, owner))

    return Limit(limit.note, find)


def within(attribute: str, limit: Limit) -> Limit:
    """Applies a limit to one attribute of the value, unless that is None."""

    def find(value: Any, _: Any) -> Iterator[FieldPath]:
        if (inner := getattr(value, attribute)) is not None:
            yield from ((public_name(attribute), *path) for path in limit.find(inner, value))

    return Limit(limit.note, find)


def one_of(*allowed: object) -> Limit:
    return only("only " + " or ".join(map(str, allowed)), lambda value: value in allowed)


def between(least: int, most: int) -> Limit:
    return only(f"{least} to {most}", lambda number: least <= number <= most)


def characters(least: int, most: int) -> Limit:
    return only(f"{least} to {most} characters", lambda text: least <= len(text) <= most)


def at_most(count: int) -> Limit:
    return only(f"at most {count}", lambda items: len(items) <= count)


def matching(note: str, pattern: str) -> Limit:
    return only(note, re.compile(pattern, re.ASCII).fullmatch)


def is_integer_id(text: str) -> bool:
    return _INTEGER.fullmatch(text) is not None and int(text) < 2**63


INTEGER_ID = only("a positive 64-bit integer", is_integer_id)


def _survives_a_double(number: Decimal) -> bool:
    whole, _, fraction = f"{number.normalize(EXACT):f}".partition(".")
    return len(whole + fraction) <= 15 and len(fraction) <= 12


JSON_NUMBER = only("at most 15 digits and 12 decimals", _survives_a_double)
"""For a decimal that a vendor may read as a double."""


class Intervals(Limit):
    """The units that a vendor takes, each with its highest count (None: any)."""

    def __init__(self, highest: Mapping[IntervalUnit, int | None]) -> None:
        self.highest = highest
        spans = (f"{f'1 to {most} ' if most else ''}{u.lower()}s" for u, most in highest.items())
        super().__init__(
            ", ".join(spans) + ", or an exact equivalent",
            lambda interval, _: () if self.fitting(interval) else [()],
        )

    def fit(self, interval: Interval) -> Interval:
        """The interval as the vendor can take it: unchanged if possible, else an equivalent."""
        fitting = self.fitting(interval)
        if fitting is None:
            raise ValueError("the interval was not checked against this limit")
        return fitting

    def fitting(self, interval: Interval) -> Interval | None:
        for unit in (interval.unit, *self.highest):
            same = interval.in_unit(unit) if unit in self.highest else None
            if same and same.count <= (self.highest[unit] or same.count):
                return same
        return None
