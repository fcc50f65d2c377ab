"""Who is calling, and what each kind of caller may do and see."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, ClassVar

from msgspec.structs import replace

from planbridge.backends.base import Backend
from planbridge.backends.call_context import Role
from planbridge.domain.contracts import Contract
from planbridge.domain.customer_limits import CustomerAction
from planbridge.domain.errors import Failure, Forbidden, Unauthenticated
from planbridge.domain.events import BY_SCHEDULE, EventSource, Origin
from planbridge.domain.listing import ContractFilter, PlanFilter
from planbridge.domain.plans import Plan, PlanStatus

# Listed by what is shown, so that a new attribute is hidden until someone decides otherwise.
_SHOWN_AT_CHECKOUT = (
    *("backend", "external_id", "status", "vendor_status", "option_id", "currency_code"),
    *("billing_interval", "delivery_interval", "next_billing_at", "anchor", "period"),
    *("trial_ends_at", "min_cycles", "max_cycles", "minimum_term_ends_at", "completed_cycles"),
    *("skipping", "first_price", "delivery_price", "created_at"),
    *("known_cycles", "billing_day", "not_billed", "paid_through", "billing", "timezone"),
    *("started_at", "resumes_at", "cancels_at"),
)
_ORIGINS = {role: Origin(EventSource.API, role.name.lower()) for role in Role}


class Access(Enum):
    """Who an operation is open to. An API key with the right scope may call any of them."""

    PUBLIC_READ = auto()
    PUBLIC_WRITE = auto()
    OWNER_READ = auto()
    """Also a customer token, on its own contracts."""
    OWNER_WRITE = auto()
    KEY_WRITE = auto()


class Caller:
    """These rules are the strictest. Each kind of caller overrides those that it widens."""

    role: ClassVar[Role]
    has_key: ClassVar[bool] = False

    @property
    def customer(self) -> str | None:
        """The same for all of one customer's tokens."""
        return None

    @property
    def origin(self) -> Origin:
        return _ORIGINS[self.role]

    def identity(self, backend: Backend[Any]) -> str:
        """Whose idempotency keys these are."""
        return self.role.name.lower()

    def refusal(self, what: str, *field: str | int) -> Failure:
        return Unauthenticated(f"{what} needs credentials: send Authorization: Bearer.", *field)

    def may(self, access: Access, backend: Backend[Any]) -> bool:
        return access in (Access.PUBLIC_READ, Access.PUBLIC_WRITE) and backend.settings.public

    def require_key(self, what: str, *field: str | int) -> None:
        if not self.has_key:
            raise self.refusal(what, *field)

    def require(self, action: CustomerAction | None, what: str, *field: str | int) -> None:
        """Raises without an API key, unless the operator allows customers this action."""
        self.require_key(what, *field)

    def sees_plan(self, plan: Plan) -> bool:
        return self.has_key or plan.status is PlanStatus.ACTIVE

    def plan_filter(self, asked: PlanFilter) -> PlanFilter:
        if self.has_key:
            return asked
        if asked.status not in (None, PlanStatus.ACTIVE):
            raise self.refusal("Listing plans that are not active", "filter", "status")
        return replace(asked, status=PlanStatus.ACTIVE)

    def sees_contract(self, contract: Contract, backend: Backend[Any]) -> bool:
        return self.has_key

    def contract_filter(self, asked: ContractFilter, backend: Backend[Any]) -> ContractFilter:
        return asked

    def at_checkout(self, contract: Contract, backend: Backend[Any]) -> Contract:
        """A cart id shows the contract's terms, and nothing about its customer."""
        if self.sees_contract(contract, backend):
            return contract
        lines = tuple(replace(line, attributes=()) for line in contract.lines)
        return Contract(
            lines=lines, **{name: getattr(contract, name) for name in _SHOWN_AT_CHECKOUT}
        )


class Anonymous(Caller):
    role = Role.ANONYMOUS


ANONYMOUS = Anonymous()


def customer_identity(customer_id: str) -> str:
    return f"customer:{customer_id}"


@dataclass(frozen=True)
class CustomerCaller(Caller):
    """The holder of a customer token."""

    customers: Mapping[str, str]
    """The customer's id, by backend name."""
    allowed: frozenset[CustomerAction] = frozenset()

    role = Role.CUSTOMER

    @property
    def customer(self) -> str:
        return repr(sorted(self.customers.items()))

    def identity(self, backend: Backend[Any]) -> str:
        return customer_identity(self._id_at(backend))

    def refusal(self, what: str, *field: str | int) -> Failure:
        return Forbidden(f"{what} is not open to a customer token.", *field)

    def may(self, access: Access, backend: Backend[Any]) -> bool:
        own = access in (Access.OWNER_READ, Access.OWNER_WRITE) and backend.name in self.customers
        return own or super().may(access, backend)

    def require(self, action: CustomerAction | None, what: str, *field: str | int) -> None:
        if action not in self.allowed:
            raise self.refusal(what, *field)

    def sees_contract(self, contract: Contract, backend: Backend[Any]) -> bool:
        owner = contract.customer and contract.customer.id
        return bool(owner) and owner == self._id_at(backend)

    def contract_filter(self, asked: ContractFilter, backend: Backend[Any]) -> ContractFilter:
        if asked.customer_id not in (None, self._id_at(backend)):
            raise self.refusal("Listing another customer's contracts", "filter", "customerId")
        return replace(asked, customer_id=self._id_at(backend))

    def _id_at(self, backend: Backend[Any]) -> str:
        return backend.plain_id("customer", self.customers.get(backend.name, ""))


@dataclass(frozen=True)
class KeyCaller(Caller):
    """The holder of an API key."""

    name: str
    writes: bool
    backends: frozenset[str] | None = None

    role = Role.MERCHANT
    has_key = True

    @property
    def origin(self) -> Origin:
        return Origin(EventSource.API, self.name)

    def identity(self, backend: Backend[Any]) -> str:
        return f"key:{self.name}"

    def refusal(self, what: str, *field: str | int) -> Failure:
        return Forbidden(f"{what} is outside this API key's scopes or backends.", *field)

    def may(self, access: Access, backend: Backend[Any]) -> bool:
        mine = self.backends is None or backend.name in self.backends
        return mine and (self.writes or access in (Access.PUBLIC_READ, Access.OWNER_READ))


class Background(Caller):
    """A job. It may do what an API key may, within the smallest share of a vendor's rate."""

    role = Role.BACKGROUND
    has_key = True

    @property
    def origin(self) -> Origin:
        return BY_SCHEDULE

    def may(self, access: Access, backend: Backend[Any]) -> bool:
        return True


class BackgroundForCustomer(Background):
    """A job that finishes what a customer began. The contract's terms bind it as they did them."""

    has_key = False

    def sees_contract(self, contract: Contract, backend: Backend[Any]) -> bool:
        return True


BACKGROUND = Background()
BACKGROUND_FOR_CUSTOMER = BackgroundForCustomer()
