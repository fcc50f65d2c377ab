"""An executor that turns domain values into an answer without graphql-core's work per field.

For a selection of plain attributes and synchronous resolvers it generates, once per document, a
function from value to answer. It decides nothing about errors: if anything is amiss the function
raises, and the stock executor completes that value instead, so the result is always the stock one.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import count
from typing import Any

import msgspec
from graphql import (
    Executor,
    GraphQLBoolean,
    GraphQLEnumType,
    GraphQLField,
    GraphQLID,
    GraphQLInt,
    GraphQLList,
    GraphQLNonNull,
    GraphQLObjectType,
    GraphQLScalarType,
    GraphQLString,
    VariableValues,
    get_argument_values,
    get_named_type,
)
from graphql.execution.collect_fields import FieldDetailsList
from graphql.pyutils import Path

from planbridge.api.cost import GUESSED_LENGTH
from planbridge.api.declare import DEFINITION
from planbridge.api.meter import UNMETERED

Lines = list[str]
Projection = Callable[[Any, Any, "Arguments"], Any]
Projections = dict[tuple[object, ...], Projection | None]
"""For one operation, with one set of values for the variables in its directives."""

# For each scalar, the source of a test that a value can go into the answer as it is.
_NEEDS_NO_COERCION = {
    GraphQLString: "type({0}) is str",
    GraphQLID: "type({0}) is str",
    GraphQLBoolean: "type({0}) is bool",
    # Python compares integers of this size fastest. A larger one is only coerced as usual.
    GraphQLInt: "type({0}) is int and -1_000_000_000 < {0} < 1_000_000_000",
}


class _CannotProject(Exception):
    """The selection needs the stock executor."""


class Arguments:
    """The arguments of one request's fields, each coerced once however many rows there are."""

    def __init__(self, variables: VariableValues) -> None:
        self._variables = variables
        self._known: dict[int, dict[str, Any]] = {}

    def of(self, field: GraphQLField, node: Any) -> dict[str, Any]:
        if id(node) not in self._known:
            self._known[id(node)] = get_argument_values(field, node, self._variables)
        return self._known[id(node)]


class ProjectingExecutor(Executor[Any]):
    def __init__(self, *args: Any, projections: Projections, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._projections = projections
        self._arguments = Arguments(self.variable_values)

    def complete_value(
        self,
        return_type: Any,
        field_details_list: FieldDetailsList,
        info: Any,
        path: Path,
        result: Any,
        position_context: Any,
    ) -> Any:
        if project := self.projection(return_type, field_details_list):
            meter = self.context_value.meter
            charges = len(meter.charges)
            try:
                return project(result, info, self._arguments)
            except Exception:
                meter.roll_back(charges)  # the stock executor charges the same lists again
        return super().complete_value(
            return_type, field_details_list, info, path, result, position_context
        )

    def projection(self, kind: Any, details: FieldDetailsList) -> Projection | None:
        # The document outlives its projections, so the ids of its nodes are stable.
        key = (kind, *[id(each.node) for each in details])
        if key not in self._projections:
            self._projections[key] = _Compiler(self).compile(kind, details)
        return self._projections[key]


class _Compiler:
    """Generates a projection's source code.

    It holds no text from the caller, so a document cannot inject code.
    """

    def __init__(self, executor: ProjectingExecutor) -> None:
        self._executor = executor
        self._names: dict[str, Any] = {}
        self._variables = (f"v{number}" for number in count())

    def compile(self, kind: Any, details: FieldDetailsList) -> Projection | None:
        if not isinstance(get_named_type(kind), GraphQLObjectType):
            return None
        try:
            body = [*self._complete(kind, details, "value"), "return value"]
            exec("\n".join(_block("def project(value, info, arguments):", body)), self._names)
        except (_CannotProject, SyntaxError):  # Python nests at most 20 loops
            return None
        projection: Projection = self._names["project"]
        return projection

    def _bind(self, value: Any) -> str:
        name = f"_{len(self._names)}"
        self._names[name] = value
        return name

    def _complete(self, kind: Any, details: FieldDetailsList, v: str) -> Lines:
        """Statements that replace the variable `v` with its part of the answer."""
        if not isinstance(kind, GraphQLNonNull):
            return _block(f"if {v} is not None:", self._complete(GraphQLNonNull(kind), details, v))
        kind = kind.of_type
        if isinstance(kind, GraphQLList):
            items, item = next(self._variables), next(self._variables)
            each = [*self._complete(kind.of_type, details, item), f"{items}.append({item})"]
            return [
                f"if type({v}) is not tuple and type({v}) is not list: raise ValueError",
                f"{items} = []",
                *_block(f"for {item} in {v}:", each),
                f"{v} = {items}",
            ]
        if isinstance(kind, GraphQLObjectType):
            return self._object(kind, details, v)
        if isinstance(kind, GraphQLEnumType):
            names = {value.value: name for name, value in kind.values.items()}
            return [f"{v} = {self._bind(names)}[{v}]"]
        if not isinstance(kind, GraphQLScalarType):
            raise _CannotProject
        coerce = [
            f"if {v} is None or isinstance({v}, Exception): raise ValueError",
            f"{v} = {self._bind(kind.coerce_output_value)}({v})",
        ]
        test = _NEEDS_NO_COERCION.get(kind)
        return _block(f"if not ({test.format(v)}):", coerce) if test else coerce

    def _object(self, kind: GraphQLObjectType, details: FieldDetailsList, v: str) -> Lines:
        if DEFINITION not in kind.extensions:
            raise _CannotProject
        classes = kind.extensions[DEFINITION].origin.shown_classes
        shown = classes[0] if len(classes) == 1 else classes  # a tuple takes twice as long
        lines, entries = [f"if not isinstance({v}, {self._bind(shown)}): raise ValueError"], {}
        for key, below in self._executor.collect_subfields(kind, details)[0].items():
            node = below[0].node
            if node.name.value == "__typename":
                entries[key] = repr(kind.name)
                continue
            field, value = kind.fields[node.name.value], next(self._variables)
            lines.append(f"{value} = {self._read(field, node, v)}")
            if UNMETERED in field.extensions:
                nodes = self._bind([each.node for each in below])
                charge = f"info.context.meter.charge({v}, {nodes}, len({value}))"
                lines.append(f"if len({value}) > {GUESSED_LENGTH}: {charge}")
            lines += self._complete(field.type, below, value)
            entries[key] = value
        shape = self._bind(_shape(tuple(entries)))
        return [*lines, f"{v} = {shape}({', '.join(entries.values())})"]

    def _read(self, field: GraphQLField, node: Any, owner: str) -> str:
        declared = field.extensions[DEFINITION]
        resolver = declared.base_resolver
        if resolver is None:
            return f"{owner}.{declared.python_name}"
        if declared.is_async:
            raise _CannotProject
        # `info` belongs to an enclosing field, but these resolvers use only its context.
        if node.arguments:
            resolve = field.extensions.get(UNMETERED, field.resolve)
            arguments = f"arguments.of({self._bind(field)}, {self._bind(node)})"
            return f"{self._bind(resolve)}({owner}, info, **{arguments})"
        passed = f"{owner}, info" if resolver.info_parameter else owner
        return f"{self._bind(resolver.wrapped_func)}({passed})"


@lru_cache(maxsize=256)
def _shape(keys: tuple[str, ...]) -> type[msgspec.Struct]:
    """It is encoded as a dict with these keys would be, and is cheaper to make and to encode."""
    names = {f"f{place}": key for place, key in enumerate(keys)}
    return msgspec.defstruct("Projected", list(names), rename=names, gc=False)


def _block(head: str, body: Lines) -> Lines:
    return [head, *(f" {line}" for line in body)]
