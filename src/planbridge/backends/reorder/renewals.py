"""What Reorder's renewal job will bill.

The job works from renewal rows, not from the subscription's date. It takes each row that is
scheduled or failed, and each row that succeeds makes its own successor. A subscription normally
has one open row; with two, it is billed on two schedules.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

from planbridge.backends.lenient import moment_or_none
from planbridge.backends.reorder.records import Renewal, Subscription
from planbridge.backends.reorder.terms import cadence
from planbridge.domain.intervals import Interval
from planbridge.domain.schedule import PastTheCalendar, shift


class Terms(NamedTuple):
    """What a plan change replaces."""

    variant_id: str | None
    interval: Interval | None


class Slot(NamedTuple):
    """A renewal to come."""

    date: datetime
    skipped: bool


def may_have_history(subscription: Subscription) -> bool:
    """False where the only renewal row can be an untouched one, on the subscription's date."""
    return bool(
        subscription.last_renewal_at
        or subscription.renewal_orders
        or subscription.pending_update_data
        or subscription.status == "past_due"
    )


@dataclass(frozen=True)
class Renewals:
    subscription: Subscription
    rows: Sequence[Renewal] | None = None
    """Oldest first. None where they were not read."""

    def having(self, *statuses: str) -> list[Renewal]:
        return [row for row in self.rows or () if row.status in statuses]

    @property
    def open(self) -> list[Renewal]:
        return self.having("scheduled", "processing", "failed")

    @property
    def paid(self) -> list[Renewal]:
        return [row for row in self.rows or () if row.is_paid]

    @property
    def paid_through(self) -> datetime | None:
        """The date that followed the last payment, whatever a resume has made of it since."""
        done, interval = self.having("succeeded"), self.stored_terms.interval
        if done and not done[-1].is_paid:
            return None  # A skipped renewal may have replaced the interval that was paid for.
        if not done and self.trial_end:
            return self.trial_end
        start = done[-1].date if done else moment_or_none(self.subscription.started_at)
        with suppress(PastTheCalendar):
            return shift(start, interval, UTC, clamp=False) if start and interval else None
        return None

    @property
    def are_ahead(self) -> bool:
        """Whether the rows show a renewal that the subscription does not show yet."""
        settled = (
            ("succeeded", "failed") if self.subscription.status == "active" else ("succeeded",)
        )
        return any(row.date == self.stated_date for row in self.having(*settled))

    @property
    def awaiting_approval(self) -> list[Renewal]:
        return [row for row in self.open if row.decision == "pending"]

    @property
    def change_rejected(self) -> bool:
        return any(row.decision == "rejected" for row in self.open)

    @property
    def stated_date(self) -> datetime | None:
        return moment_or_none(self.subscription.next_renewal_at)

    @property
    def trial_end(self) -> datetime | None:
        trial = self.subscription.trial
        return moment_or_none(trial.trial_ends_at) if trial else None

    @property
    def stored_terms(self) -> Terms:
        product, every = self.subscription.product, self.subscription.frequency
        interval = cadence(every.interval, every.value).interval if every else None
        return Terms(product.variant_id if product else None, interval)

    @property
    def terms(self) -> Terms:
        """The terms of the next renewal, with the pending change that it will apply."""
        date = self.open[0].date if self.open else self.stated_date
        return self._terms_on(date) if date and not self.change_rejected else self.stored_terms

    @property
    def has_later_change(self) -> bool:
        """Whether a pending change waits for a renewal after the next one."""
        change, date = self.subscription.pending_update_data, self.stated_date
        start = moment_or_none(change.effective_at) if change else None
        return bool(start and date and date < start)

    def _terms_on(self, date: datetime) -> Terms:
        change = self.subscription.pending_update_data
        if change is None or date < (moment_or_none(change.effective_at) or date):
            return self.stored_terms
        interval = cadence(change.frequency_interval, change.frequency_value).interval
        return Terms(change.variant_id, interval)

    def billable_dates(self) -> list[datetime]:
        """The dates of the open rows, less those that the job refuses on every run."""
        dates = [row.date for row in self.open if row.decision != "rejected"]
        if self.rows is None or (self.subscription.status == "paused" and not self.open):
            dates = [self.stated_date] if self.stated_date else []
        # The job compares a row's own date with the trial's end, so waiting does not help.
        return [date for date in dates if date >= (self.trial_end or date)]

    def slots(self, starts: Iterable[datetime]) -> Iterator[Slot]:
        """The renewals that follow from rows on these dates. A skip takes the first of them."""
        waiting, skipped = set(starts), bool(self.subscription.skip_next_cycle)
        with suppress(PastTheCalendar):
            while waiting:
                date = min(waiting)
                yield Slot(date, skipped)
                waiting.remove(date)
                skipped = False
                if interval := self._terms_on(date).interval:
                    waiting.add(shift(date, interval, UTC, clamp=False))

    def charge_dates(self, starts: Iterable[datetime]) -> Iterator[datetime]:
        return (slot.date for slot in self.slots(starts) if not slot.skipped)
