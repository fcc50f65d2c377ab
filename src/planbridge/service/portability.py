"""Whether a plan fits a backend, and copying it there."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from planbridge.backends.base import Backend
from planbridge.backends.capabilities import Operation
from planbridge.domain.equivalence import essence
from planbridge.domain.errors import (
    ErrorCode,
    Failure,
    FieldPath,
    NotFound,
    Notice,
    Outcome,
    Problem,
    Refused,
    refuse,
)
from planbridge.domain.plans import OptionDraft, Plan, PlanDraft, PlanProduct
from planbridge.domain.surprises import rule_changes
from planbridge.domain.validation import check_plan
from planbridge.domain.value import V, Value, narrowed, public_name
from planbridge.service import ids
from planbridge.service.idempotency import KeyedWrite
from planbridge.service.plan_checks import plan_problems, plan_surprises
from planbridge.service.plan_writes import INPUT, store_plan
from planbridge.service.reads import no_such
from planbridge.service.scope import Scope, require_declared
from planbridge.service.shop_ids import with_plain_ids


@dataclass(frozen=True)
class Compatibility:
    backend: str
    problems: Sequence[Problem]
    warnings: Sequence[Notice] = ()

    @property
    def compatible(self) -> bool:
        return not self.problems


def compatibility(
    scope: Scope, plan: PlanDraft, names: Sequence[str] | None
) -> list[Compatibility]:
    scope.caller.require_key("planCompatibility")

    def judge(backend: Backend[Any]) -> Compatibility:
        try:
            require_declared(backend, Operation.PLAN_CREATE)
            refuse(plan_problems(with_plain_ids(plan, backend), backend, INPUT))
        except Failure as failure:
            return Compatibility(backend.name, failure.problems)
        return Compatibility(backend.name, (), list(plan_surprises(plan, backend, INPUT)))

    chosen = scope.visible_backends() if names is None else scope.backends(names, Operation.PLAN)
    return [judge(backend) for backend in chosen]


async def copy_plan(
    scope: Scope,
    plan_id: str,
    to_backend: str,
    products: Sequence[PlanProduct] | None,
    *,
    allow_loss: bool,
    key: str | None,
) -> Outcome[Plan]:
    """Paths in its problems and warnings are within the source plan."""
    backend = scope.backend(to_backend, Operation.PLAN_CREATE, "toBackend")
    target = ids.decode(plan_id, ids.Kind.PLAN, "id")
    source = scope.backend(target.backend, Operation.PLAN, "id")

    async def run(tag: str | None) -> Outcome[Plan]:
        try:
            draft = _as_draft(await source.get_plan(target.external_id), products)
        except NotFound:
            raise no_such("plan", "id") from None
        whole = with_plain_ids(draft, backend)
        refuse(check_plan(whole, ()))
        trimmed = _Trimmed(whole)
        if allow_loss:
            trimmed.fit(backend)
        rules = source.capabilities.billing_rules, backend.capabilities.billing_rules
        changes = [
            notice
            for index, option in zip(trimmed.origins["options"], trimmed.plan.options, strict=True)
            for notice in rule_changes(option, *rules, backend.name, ("options", index))
        ]
        if not allow_loss:
            as_losses = (Problem(ErrorCode.UNSUPPORTED, n.message, n.field) for n in changes)
            refuse([*plan_problems(whole, backend, ()), *as_losses])
        outcome = await store_plan(scope, backend, trimmed.plan, tag, ())
        return outcome.warned([*trimmed.losses, *changes])

    request = (plan_id, products, allow_loss)
    return await scope.once(KeyedWrite(backend, Operation.PLAN_CREATE, request, run), key)


def _as_draft(plan: Plan, products: Sequence[PlanProduct] | None) -> PlanDraft:
    if products is None:
        products = [replace(link, is_default=link.is_default or None) for link in plan.products]
    return replace(
        narrowed(plan, PlanDraft),
        description=plan.description or None,
        options=tuple(map(essence, plan.options)),
        products=tuple(products),
    )


class _Trimmed:
    """A plan from which parts are left out, one at a time, until a backend can hold it."""

    def __init__(self, plan: PlanDraft) -> None:
        self.plan = plan
        self.losses: list[Notice] = []
        self.origins = {
            "options": list(range(len(plan.options))),
            "products": list(range(len(plan.products))),
        }

    def fit(self, backend: Backend[Any]) -> None:
        """Raises with the plan's first problems if no leaving out helps."""
        problems = first = plan_problems(self.plan, backend, ())
        while problems:
            # A whole option goes before a field does: that may make the other options agree.
            problem = min(problems, key=lambda p: "billingInterval" not in p.field)
            if not self._leave_out(problem):
                raise Refused(first)
            problems = plan_problems(self.plan, backend, ())

    def _leave_out(self, problem: Problem) -> bool:
        match problem.field:
            case ("options", int(index), str(field), *rest) if field != "billingInterval":
                return self._trim_item("options", index, field, rest, problem) or self._drop(
                    "options", index, problem
                )
            case ("products", int(index), "isDefault"):
                return self._trim_item("products", index, "isDefault", [], problem)
            case (("options" | "products") as name, int(index), *_):
                return self._drop(name, index, problem)
            case (("options" | "products") as name,):
                return self._drop(name, len(self.origins[name]) - 1, problem)
            case (str(field), *_) if field != "name":
                before, self.plan = self.plan, _reset(self.plan, field, PlanDraft(name="-"))
                self._lose(f"{field} was left out.", problem, (field,))
                return self.plan != before
        return False

    def _trim_item(
        self, name: str, index: int, field: str, rest: Sequence[object], problem: Problem
    ) -> bool:
        items = list(getattr(self.plan, name))
        item = items[index]
        if field == "discounts" and item.discounts:
            at = rest[0] if rest and isinstance(rest[0], int) else len(item.discounts) - 1
            what = f"The discount after cycle {item.discounts[at].after_cycle}"
            items[index] = replace(item, discounts=item.discounts[:at] + item.discounts[at + 1 :])
        else:
            what = field
            blank = OptionDraft() if name == "options" else PlanProduct("-")
            items[index] = _reset(item, field, blank)
        if items[index] == item:
            return False
        self.plan = replace(self.plan, **{name: tuple(items)})
        self._lose(f"{what} was left out.", problem, (name, self.origins[name][index], field))
        return True

    def _drop(self, name: str, index: int, problem: Problem) -> bool:
        items = getattr(self.plan, name)
        if index < 0 or (name == "options" and len(items) == 1):
            return False
        self.plan = replace(self.plan, **{name: items[:index] + items[index + 1 :]})
        at = (name, self.origins[name].pop(index))
        self.losses = [loss for loss in self.losses if loss.field[:2] != at]
        self._lose(f"This {name.removesuffix('s')} was left out.", problem, at)
        return True

    def _lose(self, what: str, problem: Problem, at: FieldPath) -> None:
        self.losses.append(Notice(f"{what} {problem.message}", at))


def _reset(value: V, field: str, blank: Value) -> V:
    name = next(name for name in blank.__struct_fields__ if public_name(name) == field)
    return replace(value, **{name: getattr(blank, name)})
