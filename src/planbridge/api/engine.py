"""Parses, measures and validates each document once, and runs its operations."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from inspect import isawaitable
from typing import Any

from cachetools import LRUCache
from graphql import (
    DirectiveNode,
    DocumentNode,
    Executor,
    GraphQLError,
    GraphQLSyntaxError,
    OperationDefinitionNode,
    OperationType,
    VariableNode,
    Visitor,
    get_operation_ast,
    parse,
    validate,
    visit,
)
from graphql.validation.rules import overlapping_fields_can_be_merged

from planbridge.api.context import Context
from planbridge.api.cost import Cost, measure
from planbridge.api.direct import DirectQuery, Unfinished
from planbridge.api.errors import format_errors, format_problem
from planbridge.api.meter import Meter
from planbridge.api.preflight import MutationPreflight
from planbridge.api.projection import ProjectingExecutor, Projections
from planbridge.api.schema import SCHEMA
from planbridge.backends.call_context import calling_as
from planbridge.config.model import Limits
from planbridge.domain.errors import Failure, Invalid, LimitExceeded

_CACHE_SIZE = 60_000
"""In tokens and fields, each of which holds about half a kilobyte."""
_MAX_VARIANTS = 8
"""Per operation: how many combinations of `@skip` and `@include` values get projections."""


# Checking that repeated fields can merge is quadratic. graphql-core's own budget lets it run for
# about a second.
overlapping_fields_can_be_merged.MAX_COMPLEXITY_BUDGET = 100_000


class BadDocument(Exception):
    def __init__(self, errors: list[GraphQLError]) -> None:
        self.errors = errors


@dataclass
class PreparedOperation:
    """One operation of a valid document."""

    document: DocumentNode
    name: str | None
    mutates: bool
    cost: Cost
    directive_variables: tuple[str, ...]
    """The variables that `@skip` and `@include` read."""
    weight: int
    """How much of the document cache it takes up."""
    preflight: MutationPreflight | None
    variants: dict[tuple[object, ...], Projections] = field(default_factory=dict)
    direct: DirectQuery | None = None
    """Made by its first run, if it can do without an executor."""


class Engine:
    def __init__(self, limits: Limits, *, projection: bool = True) -> None:
        self._limits = limits
        self._projection = projection
        self._prepared: LRUCache[tuple[str, str | None], PreparedOperation] = LRUCache(
            _CACHE_SIZE, lambda prepared: prepared.weight
        )

    def prepare(self, query: str, operation_name: str | None) -> PreparedOperation:
        """Raises `BadDocument`, or a `Failure`."""
        prepared = self._prepared.get((query, operation_name))
        if prepared is None:
            prepared = self._prepare(query, operation_name)
            if prepared.weight <= _CACHE_SIZE:
                self._prepared[query, operation_name] = prepared
        return prepared

    async def execute(
        self, prepared: PreparedOperation, variables: dict[str, Any], context: Context
    ) -> dict[str, Any]:
        """The response, for msgspec to encode. It has no `data` if the operation did not start or
        was a query that cost too much."""
        context.meter = Meter(prepared.cost, variables, self._limits.cost)
        try:
            prepared.cost.check(variables)
        except Failure as failure:
            return _refusal(failure, context)
        with calling_as(context.scope.call):
            data = await prepared.direct.run(variables, context) if prepared.direct else None
            if isinstance(data, dict):
                return {"data": data}
            return await self._with_executor(prepared, variables, context, data)

    async def _with_executor(
        self,
        prepared: PreparedOperation,
        variables: dict[str, Any],
        context: Context,
        unfinished: Unfinished | None,
    ) -> dict[str, Any]:
        executor = self._executor(prepared, variables, context, unfinished)
        if isinstance(executor, list):
            return {"errors": format_errors(executor, context.request_id)}
        try:
            if prepared.preflight:
                prepared.preflight.check(executor.variable_values.coerced, self._limits)
        except Failure as failure:
            return _refusal(failure, context)
        if isinstance(executor, ProjectingExecutor) and not (
            prepared.direct or prepared.mutates or prepared.directive_variables
        ):
            prepared.direct = DirectQuery.of(executor)
        result: Any = executor.execute_operation()
        if isawaitable(result):
            result = await result
        if result.errors:
            if not prepared.mutates:  # A mutation has been applied, so its answer must be kept.
                try:
                    context.meter.check()
                except Failure as failure:
                    return _refusal(failure, context)
            return {"data": result.data, "errors": format_errors(result.errors, context.request_id)}
        return {"data": result.data}

    def _executor(
        self,
        prepared: PreparedOperation,
        variables: dict[str, Any],
        context: Context,
        unfinished: Unfinished | None,
    ) -> Executor[Any] | list[GraphQLError]:
        common = (SCHEMA, prepared.document, None, context, variables, prepared.name)
        projections = self._projections(prepared, variables) if self._projection else None
        if projections is None:
            return Executor.build(*common)
        middleware = [unfinished] if unfinished else None
        return ProjectingExecutor.build(*common, middleware=middleware, projections=projections)

    @staticmethod
    def _projections(
        prepared: PreparedOperation, variables: Mapping[str, Any]
    ) -> Projections | None:
        values = tuple(variables.get(name, ...) for name in prepared.directive_variables)
        if not all(value is ... or isinstance(value, bool) for value in values):
            return None
        if values not in prepared.variants and len(prepared.variants) < _MAX_VARIANTS:
            prepared.variants[values] = {}
        return prepared.variants.get(values)

    def _prepare(self, query: str, operation_name: str | None) -> PreparedOperation:
        document = self._parse(query)
        costs = measure(document, self._limits)
        if errors := validate(SCHEMA, document, max_errors=20):
            if errors[0].message == "Validation aborted.":
                raise LimitExceeded("The document selects the same fields too many times (fields).")
            raise BadDocument(errors)
        operation: OperationDefinitionNode | None = get_operation_ast(document, operation_name)
        if operation is None:
            raise Invalid("operationName must name one of the document's operations.")
        cost = costs[id(operation)]
        directive_variables = _DirectiveVariables()
        visit(document, directive_variables)
        variants = min(2 ** len(directive_variables.names), _MAX_VARIANTS)
        mutates = operation.operation is OperationType.MUTATION
        return PreparedOperation(
            document,
            operation_name,
            mutates,
            cost,
            tuple(directive_variables.names),
            weight=20 + document.token_count + cost.fields * variants + len(query) // 100,
            preflight=MutationPreflight(document) if mutates else None,
        )

    def _parse(self, query: str) -> DocumentNode:
        most = self._limits.tokens
        try:
            return parse(query, max_tokens=most, max_comments=most)
        except GraphQLSyntaxError as error:
            if "too deeply" in error.message:
                message = f"The document nests deeper than {self._limits.depth} (depth)."
                raise LimitExceeded(message) from None
            if f"more than {most} " in error.message:
                raise LimitExceeded(f"The document has over {most} tokens (tokens).") from None
            raise BadDocument([error]) from None


def _refusal(failure: Failure, context: Context) -> dict[str, Any]:
    return {"errors": [format_problem(p, context.request_id) for p in failure.problems]}


class _DirectiveVariables(Visitor):
    def __init__(self) -> None:
        super().__init__()
        self.names: set[str] = set()

    def enter_directive(self, node: DirectiveNode, *_: Any) -> None:
        values = (argument.value for argument in node.arguments or ())
        self.names.update(value.name.value for value in values if isinstance(value, VariableNode))
