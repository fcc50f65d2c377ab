"""The backend interface. A backend overrides the methods of the operations that it declares.

Before a method runs, the gateway has checked access, the input and the declaration. For a change,
it has read the object afresh, checked that its status allows the change, and locked it against
other gateway processes. Afterwards it warns of any difference between the request and the result.

A method that raises must have written nothing, or raise `OutcomeUnknown`. The gateway turns any
other failure after an accepted vendor write into that; `Steps` reports a part-way failure exactly.

A `tag` marks a write that has an idempotency key. Store it with the object where the vendor has a
place for it, hide it on reads, and implement the `find_` method that looks for it.
"""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from typing import ClassVar, Generic, Literal, NoReturn, TypeVar
from zoneinfo import ZoneInfo

from planbridge.backends.capabilities import Capabilities
from planbridge.backends.host import Host
from planbridge.backends.settings import BackendSettings
from planbridge.backends.webhooks import Hint, Webhook
from planbridge.domain.carts import Cart, CartDraft
from planbridge.domain.charges import Charge, ChargeFilter, ChargeReport, Settlement
from planbridge.domain.contracts import (
    Contract,
    ContractChanges,
    ContractDraft,
    LineChanges,
    PaymentStatus,
)
from planbridge.domain.errors import Failure, Outcome, Unsupported
from planbridge.domain.listing import Batch as Batch
from planbridge.domain.listing import ContractFilter, PlanFilter, PlanSort
from planbridge.domain.money import Money
from planbridge.domain.offers import Offer, OfferTarget
from planbridge.domain.plans import (
    Option,
    OptionChanges,
    OptionDraft,
    OptionRef,
    Plan,
    PlanChanges,
    PlanDraft,
    PlanProduct,
)
from planbridge.store.links import ProductLinks
from planbridge.store.records import Records

S = TypeVar("S", bound=BackendSettings)
K = TypeVar("K")
T = TypeVar("T")

IdKind = Literal["customer", "product", "variant", "market", "condition"]


@dataclass(frozen=True, slots=True)
class Window:
    """One of the backend's own pages. `size` stays the same from one token to the next."""

    size: int
    token: str | None = None
    """A token from an earlier `Batch`. It has been through a caller's hands, so check it."""
    count: bool = False
    """Whether the total is wanted, where it costs extra."""
    raw: bool = True
    """False if no one will read the rows' `raw`, so that it may be left empty."""


async def each_or_failure(
    keys: Iterable[K], fetch: Callable[[K], Awaitable[T]]
) -> list[T | Failure]:
    """Fetches all at once. A failure takes its own place and spares the others."""
    keys = list(keys)
    if len(keys) != 1:
        return await asyncio.gather(*[_or_failure(fetch, key) for key in keys])
    try:  # One needs no task.
        return [await fetch(keys[0])]
    except Failure as failure:
        return [failure]


async def _or_failure(fetch: Callable[[K], Awaitable[T]], key: K) -> T | Failure:
    try:
        return await fetch(key)
    except Failure as failure:
        return failure


def single_result(results: Sequence[T | Failure]) -> T:
    """The value of a batch of one. Raises its failure."""
    [result] = results
    if isinstance(result, Failure):
        raise result
    return result


class Backend(Generic[S]):
    Settings: ClassVar[type[BackendSettings]] = BackendSettings
    capabilities: Capabilities
    """On the class. An instance may narrow it, by its settings."""
    transactional: ClassVar[bool] = False
    """True promises that each write is atomic, rechecks the stored object, and gives the first
    result again for a repeated tag or cart. The gateway then resends a lost write."""
    resumes_past_due: ClassVar[bool] = False
    """True: `resume_contract` is also called on a PAST_DUE contract, to act or to refuse."""
    read_lag: ClassVar[timedelta] = timedelta(0)
    """How long after a change a read of a contract may still show the earlier state."""

    def __init__(self, name: str, settings: S, host: Host) -> None:
        self.name = name
        self.settings = settings
        self.clock = host.clock
        self.zone: tzinfo = ZoneInfo(settings.timezone)
        self.records = Records(host.database, name)
        self.links = ProductLinks(host.database, name)

    async def close(self) -> None:
        """Releases connections."""

    async def check(self) -> str:
        """Tries a harmless read, and says in a phrase what that showed. Raises if it fails."""
        await self.list_plans(PlanFilter(), None, Window(1))
        return "listed plans"

    async def forget_tags(self, before: datetime) -> None:
        """For a transactional backend: drops the tags of writes made before this."""

    def plain_id(self, kind: IdKind, value: str) -> str:
        """The backend's one spelling of a shop's id that callers may write in several ways."""
        return value

    def _undeclared(self) -> NoReturn:
        raise Unsupported(f"The backend {self.name} has no such operation.")

    # Plans and offers

    async def get_plan(self, plan_id: str) -> Plan:
        """Raises `NotFound`, also for an id that is malformed."""
        self._undeclared()

    async def get_plans(self, plan_ids: Sequence[str]) -> Sequence[Plan | Failure]:
        """In order. Override it where one call can fetch many."""
        return await each_or_failure(plan_ids, self.get_plan)

    async def list_plans(
        self, filter: PlanFilter, sort: PlanSort | None, window: Window
    ) -> Batch[Plan]:
        """`sort` is given only if it is declared native. Rows that do not match the filter are
        dropped by the gateway, so a native filter may be wider than asked, never narrower."""
        self._undeclared()

    async def get_offer(self, target: OfferTarget) -> Offer:
        self._undeclared()

    async def get_offers(self, targets: Sequence[OfferTarget]) -> Sequence[Offer | Failure]:
        """In order. Override it where one call can serve many."""
        return await each_or_failure(targets, self.get_offer)

    async def create_plan(self, draft: PlanDraft, tag: str | None) -> Outcome[Plan]:
        """A draft with one product is locked by it, for a vendor that keeps one plan for each."""
        self._undeclared()

    async def update_plan(self, plan: Plan, changes: PlanChanges) -> Outcome[Plan]:
        self._undeclared()

    async def delete_plan(self, plan: Plan) -> Outcome[None]:
        self._undeclared()

    async def add_products(self, plan: Plan, products: Sequence[PlanProduct]) -> Outcome[Plan]:
        """A product that the plan already has takes the new `is_default`."""
        self._undeclared()

    async def remove_products(self, plan: Plan, products: Sequence[PlanProduct]) -> Outcome[Plan]:
        """Given only products that the plan has."""
        self._undeclared()

    async def create_option(
        self, plan: Plan, draft: OptionDraft, tag: str | None
    ) -> Outcome[Option]:
        self._undeclared()

    async def update_option(
        self, plan: Plan, option: Option, changes: OptionChanges
    ) -> Outcome[Option]:
        self._undeclared()

    async def delete_option(self, plan: Plan, option: Option) -> Outcome[None]:
        self._undeclared()

    # Contracts

    async def get_contract(self, contract_id: str) -> Contract:
        """Raises `NotFound`, also for an id that is malformed."""
        self._undeclared()

    async def get_contracts(self, contract_ids: Sequence[str]) -> Sequence[Contract | Failure]:
        """In order. Override it where one call can fetch many."""
        return await each_or_failure(contract_ids, self.get_contract)

    async def list_contracts(self, filter: ContractFilter, window: Window) -> Batch[Contract]:
        """Filtered as `list_plans` is. A row names what it lacks in `Contract.missing`."""
        self._undeclared()

    async def complete_rows(
        self, rows: Sequence[Contract], attributes: Collection[str]
    ) -> Sequence[Contract | Failure]:
        """List rows, read again so that they have these attributes. Override it where that takes
        fewer calls than reading whole contracts."""
        return await self.get_contracts([row.external_id for row in rows])

    async def changed_contracts(self, since: datetime, window: Window) -> Batch[str] | None:
        """The ids of the contracts that have changed since then; more do no harm. None where the
        vendor cannot say: every sync then reads the whole list."""
        return None

    def read_webhook(self, webhook: Webhook, secret: str) -> Sequence[Hint]:
        """Optional. Verifies it with `webhook_secret`, or raises `WebhookRefused`. Then names its
        contracts: none for an event of an unknown kind, or for another store's."""
        self._undeclared()

    async def create_contract(
        self, draft: ContractDraft, option: Option | None, tag: str | None
    ) -> Outcome[Contract]:
        """`draft` is as the caller gave it; `draft.on_terms_of(option)` fills in the rest."""
        self._undeclared()

    async def find_contract(self, draft: ContractDraft, tag: str) -> Contract | None:
        """The contract that an earlier `create_contract` made with this tag, if it can be seen."""
        return None

    async def update_contract(
        self, contract: Contract, changes: ContractChanges
    ) -> Outcome[Contract]:
        """`changes` may restate values that the contract already has. An option that it names is
        on sale, and its terms apply from the next date, with no new trial or first price."""
        self._undeclared()

    async def change_lines(
        self, contract: Contract, changes: LineChanges, tag: str | None
    ) -> Outcome[Contract]:
        """Every line that it names is the contract's, and a recurring line is left."""
        self._undeclared()

    async def pause_contract(self, contract: Contract) -> Outcome[Contract]:
        """Also called on a paused contract with `resumes_at`, to make its pause endless."""
        self._undeclared()

    async def pause_contract_until(self, contract: Contract, until: datetime) -> Outcome[Contract]:
        """Where `PAUSE_UNTIL` is native. The contract may be paused already; `until` is ahead."""
        self._undeclared()

    async def resume_contract(
        self, contract: Contract, next_billing_at: datetime | None
    ) -> Outcome[Contract]:
        self._undeclared()

    async def cancel_contract(
        self, contract: Contract, reason: str | None, *, override_minimum: bool
    ) -> Outcome[Contract]:
        """`override_minimum`: the caller may cancel before a minimum commitment is met."""
        self._undeclared()

    async def cancel_at_period_end(
        self, contract: Contract, reason: str | None
    ) -> Outcome[Contract]:
        """Where `CANCEL_TIMING` is declared."""
        self._undeclared()

    async def undo_cancel(self, contract: Contract) -> Outcome[Contract]:
        """Called only on a contract with `cancels_at`."""
        self._undeclared()

    async def skip_contract(self, contract: Contract, tag: str | None) -> Outcome[Contract]:
        self._undeclared()

    async def unskip_contract(self, contract: Contract, tag: str | None) -> Outcome[Contract]:
        """Restores the latest skipped date. Raises `Conflict` if none is still ahead."""
        self._undeclared()

    async def charge_now(self, contract: Contract, tag: str | None) -> Outcome[Contract]:
        """Brings the next cycle, or a retry, forward to now. Later dates stay."""
        self._undeclared()

    # Charges

    async def list_charges(self, filter: ChargeFilter, window: Window) -> Batch[Charge]:
        """Newest first, and filtered as `list_plans` is. Where the vendor lists only one
        contract's, declare `ChargeFilter.contractId` as required."""
        self._undeclared()

    async def get_charges(self, charge_ids: Sequence[str]) -> Sequence[Charge | Failure]:
        """In order, for `node`. Optional: without it, charges are reached only through lists."""
        self._undeclared()

    async def claim_charges(self, most: int, lease: timedelta) -> Outcome[tuple[Charge, ...]]:
        self._undeclared()

    async def settle_charge(self, charge_id: str, report: ChargeReport) -> Outcome[Settlement]:
        self._undeclared()

    async def record_billing(
        self, contract: Contract, cycle: int, outcome: PaymentStatus
    ) -> Outcome[Contract]:
        """The backend itself judges whether the contract's state allows it."""
        self._undeclared()

    # Carts

    async def create_cart(
        self, draft: CartDraft, options: Mapping[OptionRef, Option], tag: str | None
    ) -> Outcome[Cart]:
        """`options` holds each option that a line names."""
        self._undeclared()

    async def select_option(
        self, cart_id: str, line_id: str | None, option: OptionRef
    ) -> Outcome[Cart]:
        """The backend checks that the option is offered for that line."""
        self._undeclared()

    async def subscribe(self, cart_id: str) -> Outcome[Contract]:
        self._undeclared()

    async def subscribe_for(self, cart_id: str, first_charge: Money) -> Outcome[Contract]:
        """Where `EXPECTED_AMOUNT` is declared. Raises `Conflict` if the first charge differs."""
        self._undeclared()

    async def find_cart_contract(self, cart_id: str) -> Contract | None:
        """The contract that an earlier `subscribe` made from this cart, if it can be seen."""
        return None
