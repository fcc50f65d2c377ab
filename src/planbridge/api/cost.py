"""Measures an operation before it is validated or run: depth, aliases, fields and cost.

The cost is the number of values that the answer is expected to hold. A list's length comes from
the argument that sets it, which may be a variable, so a cost is kept as a sum of products. Where
the length is a guess and the data can far exceed it, `meter` charges the real one later.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from graphql import (
    DocumentNode,
    FieldNode,
    FragmentDefinitionNode,
    FragmentSpreadNode,
    IntValueNode,
    ListValueNode,
    OperationDefinitionNode,
    SelectionSetNode,
    VariableNode,
    value_from_ast_untyped,
)

from planbridge.config.model import Limits
from planbridge.domain.errors import Invalid, LimitExceeded

# By field name: the argument that gives the number of rows under the field, and its default.
_SIZE_ARGUMENTS = {
    "subscriptionPlans": ("first", 20),
    "subscriptionContracts": ("first", 20),
    "subscriptionOffers": ("targets", 1),
    "subscriptionCharges": ("first", 20),
    "subscriptionChargesClaim": ("first", 20),
    "subscriptionEvents": ("first", 20),
    "charges": ("first", 10),
    "upcomingCycles": ("first", 3),
    "quote": ("cycles", 3),
}
METERED_LISTS = ("options", "products")
GUESSED_LENGTH = 5
# The usual length of each list that has no size argument.
_ASSUMED_LENGTHS = {
    **dict.fromkeys(METERED_LISTS, GUESSED_LENGTH),
    **dict.fromkeys(("lines", "attributes", "backends"), 5),
    **dict.fromkeys(("planCompatibility", "problems"), 5),
    "discounts": 2,
    "operations": 30,
    "types": 80,
    "fields": 5,
}
_WEIGHTS = {"quote": 10, "raw": 50}
_ALIAS_CHARACTERS = 64
"""An alias is repeated in every row of the answer, so each so many characters cost 1 more."""


@dataclass
class Measure:
    depth: int = 0
    aliases: int = 0
    fields: int = 0
    terms: Counter[tuple[str, ...]] = field(default_factory=Counter)
    """Each product of variables, and how many times it counts."""
    leaves: Counter[str] = field(default_factory=Counter)
    """How often each response name without a selection of its own is selected at this level."""
    lists_options: bool = False
    """Whether the selection includes `options`. `options { plan { options` is the schema's only
    cycle, and each round of it is counted at the longest list allowed, because nesting would
    multiply the error of a low estimate."""

    def add(self, other: "Measure", *, times: int = 1, variable: str | None = None) -> None:
        self.depth = max(self.depth, other.depth)
        self.aliases += other.aliases
        self.fields += other.fields
        self.leaves.update(other.leaves)
        self.lists_options |= other.lists_options
        for names, count in other.terms.items():
            self.terms[(*names, variable) if variable else names] += count * times


class Cost:
    def __init__(
        self,
        operation: OperationDefinitionNode,
        measure: Measure,
        rows: Mapping[int, Measure],
        limits: Limits,
    ) -> None:
        self.fields = measure.fields
        self._terms = measure.terms
        self._rows = rows
        self._limits = limits
        self._defaults = {
            definition.variable.name.value: value_from_ast_untyped(definition.default_value)
            for definition in operation.variable_definitions or ()
            if definition.default_value
        }

    def check(self, variables: Mapping[str, Any]) -> None:
        cost = self._total(self._terms, variables)
        if cost > self._limits.cost:
            raise LimitExceeded(
                f"The operation would cost {cost}, and the limit is {self._limits.cost} (cost). "
                "Ask for smaller pages or fewer fields."
            )

    def of_row(self, nodes: Sequence[FieldNode], variables: Mapping[str, Any]) -> int:
        """The cost of one row of a metered list. `nodes` are merged into one field."""
        row = Measure()
        for node in nodes:
            row.add(self._rows[id(node)])
        repeats = row.leaves.total() - len(row.leaves)
        return self._total(row.terms, variables) - repeats

    def _total(self, terms: Mapping[tuple[str, ...], int], variables: Mapping[str, Any]) -> int:
        total = 0
        for names, count in terms.items():
            for name in names:
                count *= _size(variables.get(name, self._defaults.get(name)), self._limits)
            total += count
        return total


def measure(document: DocumentNode, limits: Limits) -> dict[int, Cost]:
    """Each operation's cost, by its node's id. Raises past a limit that no variable affects."""
    measurer = _DocumentMeasurer(document, limits)
    whole, costs = Measure(), {}
    for definition in document.definitions:
        if isinstance(definition, OperationDefinitionNode):
            measured = measurer.selections(definition.selection_set, 0)
            costs[id(definition)] = Cost(definition, measured, measurer.rows, limits)
            whole.add(measured)
            measurer.check(whole)
    measurer.refuse_unused_fragments()
    return costs


def _size(value: Any, limits: Limits) -> int:
    """Capped, so that too large a page is refused for its size limit and not for its cost."""
    size = len(value) if isinstance(value, list) else value if isinstance(value, int) else 20
    return max(1, min(size, max(limits.page_size, limits.list_length, limits.quote_cycles)))


class _DocumentMeasurer:
    def __init__(self, document: DocumentNode, limits: Limits) -> None:
        self._limits = limits
        self._fragments = {
            definition.name.value: definition
            for definition in document.definitions
            if isinstance(definition, FragmentDefinitionNode)
        }
        self._measured: dict[str, Measure | None] = {}
        self.rows: dict[int, Measure] = {}
        """The selection under each metered list, by its node's id."""

    def selections(self, selection_set: SelectionSetNode, level: int, parent: str = "") -> Measure:
        # Fragments nest without adding depth, so they need a bound of their own.
        if level > 3 * self._limits.depth:
            raise LimitExceeded(f"Selections nest deeper than {self._limits.depth} (depth).")
        total = Measure()
        node: Any
        for node in selection_set.selections:
            if isinstance(node, FieldNode):
                total.add(self._field(node, level, parent))
            elif isinstance(node, FragmentSpreadNode):
                total.add(self._fragment(node.name.value, level))
            else:
                total.add(self.selections(node.selection_set, level + 1))
            self.check(total)
        return total

    def check(self, measured: Measure) -> None:
        for name in ("depth", "aliases", "fields"):
            if getattr(measured, name) > (most := getattr(self._limits, name)):
                what = f"nests deeper than {most}" if name == "depth" else f"has over {most} {name}"
                raise LimitExceeded(f"The document {what} ({name}).")

    def refuse_unused_fragments(self) -> None:
        """Refused before validation, because no limit has been applied to an unused fragment."""
        for name in self._fragments.keys() - self._measured.keys():
            raise Invalid(f"Fragment '{name}' is never used.")

    def _field(self, node: FieldNode, level: int, parent: str) -> Measure:
        name = node.name.value
        alias = node.alias.value if node.alias else ""
        weight = _WEIGHTS.get(name, 1) + len(alias) // _ALIAS_CHARACTERS
        total = Measure(aliases=bool(alias), fields=1, terms=Counter({(): weight}))
        if node.selection_set:
            # A claim's `charges` are the rows that its own `first` has counted.
            size = 1 if parent == "subscriptionChargesClaim" else self._list_length(node)
            below = self.selections(node.selection_set, level + 1, name)
            if name in METERED_LISTS:
                self.rows[id(node)] = below
            if name == "options" and below.lists_options:
                size = self._limits.list_length
            total.lists_options = name == "options"
            if isinstance(size, str):
                total.add(below, variable=size)
            else:
                total.add(below, times=size)
        total.leaves = Counter(() if node.selection_set else (alias or name,))
        total.depth += 1
        return total

    def _list_length(self, node: FieldNode) -> int | str:
        """A number, or the name of the variable that gives it."""
        name = node.name.value
        if name not in _SIZE_ARGUMENTS:
            return _ASSUMED_LENGTHS.get(name, 1)
        argument, default = _SIZE_ARGUMENTS[name]
        for given in node.arguments or ():
            if given.name.value == argument:
                if isinstance(given.value, VariableNode):
                    return given.value.name.value
                if isinstance(given.value, IntValueNode):
                    return _size(int(given.value.value[:10]), self._limits)
                if isinstance(given.value, ListValueNode):
                    return _size(len(given.value.values), self._limits)
        return default

    def _fragment(self, name: str, level: int) -> Measure:
        if name not in self._measured and name in self._fragments:
            self._measured[name] = None
            self._measured[name] = self.selections(self._fragments[name].selection_set, level + 1)
        measured = self._measured.get(name, Measure())  # validation reports an unknown one
        if measured is None:
            raise Invalid(f"Cannot spread fragment '{name}' within itself.")
        return measured
