"""What can go wrong, and what a write gives back."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar, Generic, TypeVar

from planbridge.domain.value import Value

T_co = TypeVar("T_co", covariant=True)

FieldPath = tuple[str | int, ...]
"""From the field's argument down, in the schema's names: `("input", "options", 0, "trial")`."""


class ErrorCode(StrEnum):
    INVALID = "INVALID"
    NOT_FOUND = "NOT_FOUND"
    UNSUPPORTED = "UNSUPPORTED"
    CONFLICT = "CONFLICT"
    UNAUTHENTICATED = "UNAUTHENTICATED"
    FORBIDDEN = "FORBIDDEN"
    LIMIT_EXCEEDED = "LIMIT_EXCEEDED"
    IDEMPOTENCY_KEY_REUSED = "IDEMPOTENCY_KEY_REUSED"
    IN_PROGRESS = "IN_PROGRESS"
    VENDOR_REJECTED = "VENDOR_REJECTED"
    VENDOR_AUTH = "VENDOR_AUTH"
    VENDOR_RATE_LIMITED = "VENDOR_RATE_LIMITED"
    VENDOR_UNAVAILABLE = "VENDOR_UNAVAILABLE"
    VENDOR_BAD_RESPONSE = "VENDOR_BAD_RESPONSE"
    OUTCOME_UNKNOWN = "OUTCOME_UNKNOWN"
    INTERNAL = "INTERNAL"


class Problem(Value, frozen=True):
    code: ErrorCode
    message: str
    field: FieldPath = ()


class Notice(Value, frozen=True):
    """A warning: the write happened, with a difference that the caller should know of."""

    message: str
    field: FieldPath = ()


@dataclass(frozen=True)
class Outcome(Generic[T_co]):
    """A write that happened. With `problems` it happened in part, and `value` is what stands."""

    value: T_co
    warnings: tuple[Notice, ...] = ()
    problems: tuple[Problem, ...] = ()

    def warned(self, notices: Iterable[Notice]) -> "Outcome[T_co]":
        return Outcome(self.value, (*self.warnings, *notices), self.problems)


class Failure(Exception):
    """An expected failure. Its messages reach the caller, so they hold no secret or personal data.

    Unless it is `OutcomeUnknown`, nothing was written.
    """

    code: ClassVar[ErrorCode] = ErrorCode.INTERNAL

    def __init__(self, message: str, *field: str | int) -> None:
        super().__init__(message)
        self.problems: tuple[Problem, ...] = (Problem(self.code, message, field),)

    @property
    def may_have_happened(self) -> bool:
        return any(problem.code is ErrorCode.OUTCOME_UNKNOWN for problem in self.problems)


class Refused(Failure):
    """Several problems at once."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        Exception.__init__(self, " ".join(problem.message for problem in self.problems))


def refuse(problems: Iterable[Problem]) -> None:
    """Raises if there is any problem."""
    if found := tuple(problems):
        raise Refused(found)


class Invalid(Failure):
    code = ErrorCode.INVALID


class NotFound(Failure):
    code = ErrorCode.NOT_FOUND


def no_such(what: str, *field: str | int) -> NotFound:
    """The same words whether the object is missing or is not the caller's to see."""
    return NotFound(f"There is no such {what}.", *field)


class Unsupported(Failure):
    code = ErrorCode.UNSUPPORTED


class Conflict(Failure):
    code = ErrorCode.CONFLICT


class Unauthenticated(Failure):
    code = ErrorCode.UNAUTHENTICATED


class Forbidden(Failure):
    code = ErrorCode.FORBIDDEN


class LimitExceeded(Failure):
    code = ErrorCode.LIMIT_EXCEEDED


class KeyReused(Failure):
    code = ErrorCode.IDEMPOTENCY_KEY_REUSED


class InProgress(Failure):
    code = ErrorCode.IN_PROGRESS


class VendorRejected(Failure):
    code = ErrorCode.VENDOR_REJECTED


class VendorAuth(Failure):
    code = ErrorCode.VENDOR_AUTH


class VendorRateLimited(Failure):
    code = ErrorCode.VENDOR_RATE_LIMITED


class VendorUnavailable(Failure):
    code = ErrorCode.VENDOR_UNAVAILABLE


class VendorBadResponse(Failure):
    code = ErrorCode.VENDOR_BAD_RESPONSE


class OutcomeUnknown(Failure):
    code = ErrorCode.OUTCOME_UNKNOWN
