"""Billing dates."""

from calendar import monthrange
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import count

from planbridge.domain.errors import Invalid
from planbridge.domain.intervals import Interval, IntervalUnit


class PastTheCalendar(Invalid):
    def __init__(self) -> None:
        super().__init__("A billing date would fall after the year 9999.")


def shift(
    anchor: datetime, interval: Interval, zone: tzinfo, times: int = 1, *, clamp: bool = True
) -> datetime:
    """`times` intervals after `anchor`, in UTC. Days and months keep the time of day in `zone`.

    A day that the month lacks becomes its last one or, without `clamp`, runs into the next month.
    """
    base = interval.base
    steps = base.count * times
    try:
        if base.unit is IntervalUnit.SECOND or not steps:
            return anchor.astimezone(UTC) + timedelta(seconds=steps)
        local = anchor.astimezone(zone).replace(fold=0)
        if base.unit is IntervalUnit.DAY:
            return (local + timedelta(days=steps)).astimezone(UTC)
        year, month = divmod(local.year * 12 + local.month - 1 + steps, 12)
        day = min(local.day, monthrange(year, month + 1)[1]) if clamp else local.day
        first = local.replace(year=year, month=month + 1, day=1)
        return (first + timedelta(days=day - 1)).astimezone(UTC)
    except (OverflowError, ValueError):
        raise PastTheCalendar from None


def dates(
    anchor: datetime, interval: Interval, zone: tzinfo, period: int = 0, *, clamp: bool = True
) -> Iterator[datetime]:
    """Every date from `period` intervals after the anchor.

    Clamped dates each come from the anchor. Without `clamp` each comes from the one before it,
    so an overflow persists, as it does at the vendors that bill that way.
    """
    if clamp:
        yield from (shift(anchor, interval, zone, times) for times in count(period))
    date = shift(anchor, interval, zone, period, clamp=False)
    while True:
        yield date
        date = shift(date, interval, zone, clamp=False)


def periods_before(moment: datetime, anchor: datetime, interval: Interval, zone: tzinfo) -> int:
    """How many clamped dates fall before `moment`: also the period of the first that does not."""

    def reached(period: int) -> bool:
        try:
            return shift(anchor, interval, zone, period) >= moment
        except PastTheCalendar:
            return True

    low, high = 0, 1
    while not reached(high):
        low, high = high, high * 2
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if reached(middle) else (middle + 1, high)
    return low
