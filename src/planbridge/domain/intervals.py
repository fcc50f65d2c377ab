"""Lengths of time, and which of them are exactly equal."""

from enum import StrEnum
from functools import lru_cache

from planbridge.domain.value import Value


class IntervalUnit(StrEnum):
    SECOND = "SECOND"
    MINUTE = "MINUTE"
    HOUR = "HOUR"
    DAY = "DAY"
    WEEK = "WEEK"
    MONTH = "MONTH"
    YEAR = "YEAR"


# Three families that never mix: a month is not 30 days, and across a clock change a day is not
# 24 hours.
_IN_BASE_UNITS = {
    IntervalUnit.SECOND: (1, IntervalUnit.SECOND),
    IntervalUnit.MINUTE: (60, IntervalUnit.SECOND),
    IntervalUnit.HOUR: (3600, IntervalUnit.SECOND),
    IntervalUnit.DAY: (1, IntervalUnit.DAY),
    IntervalUnit.WEEK: (7, IntervalUnit.DAY),
    IntervalUnit.MONTH: (1, IntervalUnit.MONTH),
    IntervalUnit.YEAR: (12, IntervalUnit.MONTH),
}


class Interval(Value, frozen=True):
    count: int
    unit: IntervalUnit

    @property
    def base(self) -> "Interval":
        """The same length in seconds, days or months. Equal lengths have equal bases."""
        size, unit = _IN_BASE_UNITS[self.unit]
        return Interval(self.count * size, unit)

    def in_unit(self, unit: IntervalUnit) -> "Interval | None":
        """Exactly the same length in another unit, if there is one."""
        size, family = _IN_BASE_UNITS[unit]
        base = self.base
        if base.unit is not family or base.count % size:
            return None
        return Interval(base.count // size, unit)

    @property
    def label(self) -> str:
        return _label(self.count, self.unit)


@lru_cache(maxsize=256)
def _label(count: int, unit: IntervalUnit) -> str:
    return f"Every {unit.lower()}" if count == 1 else f"Every {count} {unit.lower()}s"


def deliveries_per_charge(
    billing: Interval | None, delivery: Interval | None, weeks_in_a_month: int | None = None
) -> int | None:
    """None unless a billing period holds a whole number of deliveries."""
    if billing is None or delivery is None:
        return 1
    if weeks_in_a_month and (billing.unit, delivery.unit) == (
        IntervalUnit.MONTH,
        IntervalUnit.WEEK,
    ):
        billing = Interval(billing.count * weeks_in_a_month, IntervalUnit.WEEK)
    period, gap = billing.base, delivery.base
    whole = period.unit is gap.unit and period.count % gap.count == 0
    return period.count // gap.count if whole else None


def same_length(one: Interval | None, other: Interval | None) -> bool:
    return (one and one.base) == (other and other.base)
