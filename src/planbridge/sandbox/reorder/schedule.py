"""Renewal dates, and the renewal record that waits for the next one."""

from datetime import datetime, timedelta

from planbridge.sandbox.reorder.state import State
from planbridge.sandbox.reorder.wire import Json, invalid, nulls

RENEWING = ("active", "past_due")


def advance(moment: datetime, interval: str, value: int) -> datetime:
    """A day that the month lacks spills into the next: 31 January plus a month is 3 March."""
    try:
        if interval in ("day", "week"):
            return moment + timedelta(days=value * (7 if interval == "week" else 1))
        years, month = divmod(moment.month - 1 + value * (12 if interval == "year" else 1), 12)
        first = moment.replace(year=moment.year + years, month=month + 1, day=1)
        return first + timedelta(days=moment.day - 1)
    except (OverflowError, ValueError):  # Invented: JavaScript's dates reach further.
        raise invalid("The renewal date lies beyond the year 9999") from None


def period_after(subscription: Json, moment: datetime) -> datetime:
    return advance(moment, subscription["frequency_interval"], subscription["frequency_value"])


def effective(subscription: Json, moment: datetime | None) -> datetime | None:
    """When an order will next be made, given a skipped cycle."""
    if moment and subscription["skip_next_cycle"]:
        return period_after(subscription, moment)
    return moment


def plan_renewal(state: State, subscription: Json) -> None:
    own = [row for row in state.renewals.values() if row["subscription_id"] == subscription["id"]]
    due = subscription["next_renewal_at"]
    if subscription["status"] not in RENEWING:
        for row in own:
            if row["status"] == "scheduled":
                del state.renewals[row["id"]]
    elif all(row["scheduled_for"] != due for row in own):
        key = state.new_id()
        state.renewals[key] = {
            "id": key,
            "subscription_id": subscription["id"],
            "status": "scheduled",
            "scheduled_for": due,
            **nulls("processed_at generated_order_id"),
            **state.stamps(),
        }
