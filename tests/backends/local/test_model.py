"""Any sequence of calls leaves a stored contract equal to a model's. The model shares no code with
the backend: it keeps the next date itself, and steps it on one period at a time."""

import asyncio
import calendar
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from hypothesis import example, given, settings
from hypothesis import strategies as st

from planbridge.domain.contracts import ContractChanges, PaymentStatus
from planbridge.domain.errors import Conflict
from planbridge.domain.intervals import Interval, IntervalUnit
from tests.backends.local.support import every

START = datetime(2027, 1, 31, 12, tzinfo=UTC)
RUNNING = ("TRIALING", "ACTIVE", "PAST_DUE")


@dataclass
class Model:
    interval: tuple[int, str]
    trial_days: int
    least: int | None
    most: int | None
    skips: int | None
    paid: int = 0
    skipped: int = 0
    last: str | None = None
    in_flight: bool = False

    def __post_init__(self):
        self.now = START
        self.trial_end = self.date = START + timedelta(days=self.trial_days)
        self.day = self.date.day
        self.run()

    def run(self):
        self.status = "TRIALING" if not self.paid and self.now < self.trial_end else "ACTIVE"

    def step(self):
        count, unit = self.interval
        if unit == "WEEK":
            self.date += timedelta(weeks=count)
            self.day = self.date.day
            return
        for _ in range(count):
            month = self.date.replace(day=1) + timedelta(days=32)
            last = calendar.monthrange(month.year, month.month)[1]
            self.date = month.replace(day=min(self.day, last))

    def set_date(self, date):
        self.date, self.day = date, date.day
        if not self.paid:
            self.trial_end = min(self.trial_end, date)

    def stop(self, status):
        self.in_flight = self.in_flight or self.status in RUNNING
        self.status = status

    def allows(self, verb, value):
        """Applies the call, or returns False."""
        running, ended = self.status in RUNNING, self.status in ("CANCELLED", "EXPIRED")
        match verb:
            case "pause" if not ended:
                self.stop("PAUSED")
            case "resume" if running and value in (None, self.date):
                pass
            case "resume" if self.status == "PAUSED":
                if value:
                    self.set_date(value)
                while not value and self.date < self.now:
                    self.step()
                self.run()
            case "skip" if running and self.skipped != self.skips:
                self.skipped += 1
                self.step()
                self.run()
            case "cancel" if self.status == "CANCELLED":
                pass
            case "cancel" if not ended and (value or self.paid >= (self.least or 0)):
                self.stop("CANCELLED")
            case "SUCCEEDED" | "FAILED" if value <= self.paid:
                pass
            case "FAILED" if value == self.paid + 1 and (running or self.in_flight):
                self.last, self.status = verb, "PAST_DUE" if running else self.status
            case "SUCCEEDED" if value == self.paid + 1 and (running or self.in_flight):
                self.last, self.paid, self.in_flight = verb, value, False
                self.step()
                self.status = "ACTIVE" if running else self.status
                if self.paid == self.most and self.status != "CANCELLED":
                    self.status = "EXPIRED"
            case "date" if not ended:
                if value != self.date:
                    self.set_date(value)
            case "interval" if not ended:
                if value[1] != self.interval[1]:
                    self.day = self.date.day
                self.interval = value
            case _:
                return False
        return True


def send(backend, contract, verb, value):
    match verb:
        case "pause":
            return backend.pause_contract(contract)
        case "resume":
            return backend.resume_contract(contract, value)
        case "skip":
            return backend.skip_contract(contract, None)
        case "cancel":
            return backend.cancel_contract(contract, None, override_minimum=value)
        case "date":
            return backend.update_contract(contract, ContractChanges(next_billing_at=value))
        case "interval":
            interval = Interval(value[0], IntervalUnit(value[1]))
            return backend.update_contract(contract, ContractChanges(billing_interval=interval))
    return backend.record_billing(contract, value, PaymentStatus(verb))


intervals = st.sampled_from([(1, "MONTH"), (2, "MONTH"), (3, "MONTH"), (2, "WEEK")])
dates = st.sampled_from([0, 3, 28, 58, 59, 200]).map(lambda days: START + timedelta(days=days))
models = st.builds(
    Model,
    intervals,
    st.sampled_from([0, 0, 7, 59]),
    st.sampled_from([None, 2]),
    st.sampled_from([None, 2, 5]),
    st.sampled_from([None, 0, 2]),
)
# A charge's value is how far its cycle is past the last paid one.
calls = st.one_of(
    st.sampled_from([("pause", None), ("resume", None), ("skip", None)]),
    st.sampled_from([("SUCCEEDED", 1), ("resume", None), ("cancel", False), ("cancel", True)]),
    st.tuples(st.sampled_from(["SUCCEEDED", "FAILED"]), st.sampled_from([1, 1, 0, 2])),
    st.tuples(st.just("wait"), st.sampled_from([1, 14, 28, 100])),
    st.tuples(st.sampled_from(["date", "resume"]), dates)
    | st.tuples(st.just("interval"), intervals),
)


async def test_any_sequence_of_calls_leaves_a_contract_equal_to_the_models(shop, clock):
    backend, loop = shop.backend, asyncio.get_running_loop()

    async def play(model, calls):
        clock.now = START
        terms = {
            "billingInterval": every(*model.interval),
            "trial": every(model.trial_days, "DAY") if model.trial_days else None,
            "minCycles": model.least,
            "maxCycles": model.most,
            "skipping": {"allowed": model.skips != 0, "max": model.skips or None},
        }
        # Every call is handed this first state, so the backend must go by what is stored.
        first = await backend.get_contract((await shop.contract(terms))["externalId"])
        for verb, value in calls:
            if verb == "wait":
                clock.now = model.now = model.now + timedelta(days=value)
                continue
            if verb.isupper():
                value = max(model.paid + value, 1)
            try:
                await send(backend, first, verb, value)
            except Conflict:
                assert not model.allows(verb, value)
            else:
                assert model.allows(verb, value)
            got = await backend.get_contract(first.external_id)
            assert got.status == model.status
            assert got.next_billing_at == (model.date if model.status in RUNNING else None)
            assert (got.completed_cycles, got.skipped_cycles) == (model.paid, model.skipped)
            assert got.last_payment_status == model.last
        plan = await backend.get_plan(first.option_id.plan_id)
        assert plan.subscriber_count == (model.status not in ("CANCELLED", "EXPIRED"))

    @settings(max_examples=50)
    @example(
        Model((1, "MONTH"), 0, None, None, None),
        [("SUCCEEDED", 1), ("interval", (2, "MONTH")), ("skip", None)],
    )
    @given(models, st.lists(calls, min_size=8, max_size=24))
    def law(model, calls):
        asyncio.run_coroutine_threadsafe(play(model, calls), loop).result()

    await asyncio.to_thread(law)
