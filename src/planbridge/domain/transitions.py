"""Which action each status allows. These hold on every backend, whatever the vendor would do."""

from datetime import datetime
from enum import StrEnum

from planbridge.domain.contracts import BILLING, FINAL, Contract, ContractStatus
from planbridge.domain.errors import Conflict


class Action(StrEnum):
    UPDATE = "updated"
    PAUSE = "paused"
    RESUME = "resumed"
    SKIP = "skipped"
    CANCEL = "cancelled"


_ALLOWED_FROM = {
    Action.UPDATE: frozenset(ContractStatus) - FINAL,
    Action.PAUSE: BILLING,
    # Never from UNKNOWN: the word might mean cancelled, and some vendors would revive and bill it.
    Action.RESUME: frozenset({ContractStatus.PAUSED, ContractStatus.FAILED}),
    Action.SKIP: BILLING,
    Action.CANCEL: frozenset(ContractStatus) - FINAL,
}
_ALREADY_DONE = {
    Action.PAUSE: frozenset({ContractStatus.PAUSED}),
    Action.RESUME: BILLING,
    Action.CANCEL: frozenset({ContractStatus.CANCELLED}),
}


def is_needed(action: Action, contract: Contract) -> bool:
    """False where the action is already done. Raises `Conflict` where the status forbids it."""
    if contract.status in _ALREADY_DONE.get(action, ()):
        return False
    if contract.status not in _ALLOWED_FROM[action]:
        raise Conflict(f"A contract that is {contract.status} cannot be {action}.", "id")
    return True


def unmet_minimum(contract: Contract, now: datetime) -> str | None:
    """The commitment that cancelling now would break. An unknown count is the vendor's to judge."""
    paid, owed = contract.completed_cycles, contract.min_cycles
    if owed and paid is not None and paid < owed:
        return f"Only {paid} of the minimum {owed} cycles are paid."
    if contract.minimum_term_ends_at and now < contract.minimum_term_ends_at:
        return f"The minimum term runs until {contract.minimum_term_ends_at:%Y-%m-%d}."
    return None
