"""An executor that turns domain values into an answer without graphql-core's work per field.

For a selection of plain attributes and synchronous resolvers it generates, once per document, one
function per object. It decides nothing about errors: if anything is amiss the function raises, and
the stock executor completes that value instead, so the result is always the stock one.
"""

from collections.abc import Callable
from typing import Any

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
    GraphQLString,
    get_argument_values,
    get_named_type,
)
from graphql.execution.collect_fields import FieldDetailsList
from graphql.pyutils import Path

from planbridge.api.declare import DEFINITION

Projection = Callable[[Any, Any, "ProjectingExecutor"], Any]
Projections = dict[tuple[object, ...], Projection | None]
"""For one operation, with one set of values for the variables in its directives."""

# When a value needs no coercion.
_ALREADY_RIGHT = {
    GraphQLString: "{0}.__class__ is str",
    GraphQLID: "{0}.__class__ is str",
    GraphQLBoolean: "{0}.__class__ is bool",
    GraphQLInt: "{0}.__class__ is int and -2147483648 <= {0} <= 2147483647",
}


class _NotPlain(Exception):
    """The selection needs the stock executor."""


class ProjectingExecutor(Executor[Any]):
    def __init__(self, *args: Any, projections: Projections, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._projections = projections
        self._arguments: dict[int, dict[str, Any]] = {}

    def complete_value(
        self,
        return_type: Any,
        field_details_list: FieldDetailsList,
        info: Any,
        path: Path,
        result: Any,
        position_context: Any,
    ) -> Any:
        # The document outlives its projections, so the ids of its nodes are stable.
        key = (return_type, *[id(details.node) for details in field_details_list])
        if key not in self._projections:
            self._projections[key] = _Compiler(self).compile(return_type, field_details_list)
        if project := self._projections[key]:
            try:
                return project(result, info, self)
            except Exception:
                pass
        return super().complete_value(
            return_type, field_details_list, info, path, result, position_context
        )

    def arguments(self, field: GraphQLField, node: Any) -> dict[str, Any]:
        if id(node) not in self._arguments:
            self._arguments[id(node)] = get_argument_values(field, node, self.variable_values)
        return self._arguments[id(node)]


class _Compiler:
    """Of the document, only response names reach the generated source, through `repr`."""

    def __init__(self, executor: ProjectingExecutor) -> None:
        self._executor = executor
        self._names: dict[str, Any] = {}
        self._source: list[str] = []

    def compile(self, kind: Any, details: FieldDetailsList) -> Projection | None:
        if not isinstance(get_named_type(kind), GraphQLObjectType):
            return None
        try:
            name = self._function([f"return {self._value(kind, details, 'o')}"])
        except _NotPlain:
            return None
        exec("\n".join(self._source), self._names)
        projection: Projection = self._names[name]
        return projection

    def _bind(self, value: Any) -> str:
        name = f"_{len(self._names)}"
        self._names[name] = value
        return name

    def _function(self, body: list[str]) -> str:
        name = self._bind(None)
        self._source += [f"def {name}(o, info, run):", *(f"    {line}" for line in body)]
        return name

    def _value(self, kind: Any, details: FieldDetailsList, v: str) -> str:
        """An expression that completes the variable `v`. Where None is wrong, it raises."""
        if not isinstance(kind, GraphQLNonNull):
            return f"(None if {v} is None else {self._value(GraphQLNonNull(kind), details, v)})"
        kind = kind.of_type
        if isinstance(kind, GraphQLList):
            items = f"[{self._value(kind.of_type, details, v + 'i')} for {v}i in {v}]"
            return f"({items} if {v}.__class__ in (tuple, list) else {self._bind(_amiss)}())"
        if isinstance(kind, GraphQLObjectType):
            return f"{self._object(kind, details)}({v}, info, run)"
        if not hasattr(kind, "coerce_output_value"):
            raise _NotPlain
        coerce = f"{self._bind(_coercer(kind))}({v})"
        if isinstance(kind, GraphQLEnumType):
            names = {value.value: name for name, value in kind.values.items()}
            return f"{self._bind(names)}[{v}]"
        test = _ALREADY_RIGHT.get(kind)
        return f"({v} if {test.format(v)} else {coerce})" if test else coerce

    def _object(self, kind: GraphQLObjectType, details: FieldDetailsList) -> str:
        if DEFINITION not in kind.extensions:
            raise _NotPlain
        source = kind.extensions[DEFINITION].origin.source
        body = [f"if not isinstance(o, {self._bind(source)}): {self._bind(_amiss)}()"]
        entries = []
        selected = self._executor.collect_subfields(kind, details)[0]
        for index, (key, below) in enumerate(selected.items()):
            node = below[0].node
            if node.name.value == "__typename":
                entries.append(f"{key!r}: {kind.name!r}")
            else:
                field = kind.fields[node.name.value]
                body.append(f"v{index} = {self._read(field, node)}")
                entries.append(f"{key!r}: {self._value(field.type, below, f'v{index}')}")
        return self._function([*body, f"return {{{', '.join(entries)}}}"])

    def _read(self, field: GraphQLField, node: Any) -> str:
        declared = field.extensions[DEFINITION]
        resolver = declared.base_resolver
        if resolver is None:
            return f"o.{declared.python_name}"
        if declared.is_async or declared.extensions:
            raise _NotPlain
        if field.args:
            arguments = f"run.arguments({self._bind(field)}, {self._bind(node)})"
            return f"{self._bind(field.resolve)}(o, info, **{arguments})"
        # `info` is an enclosing field's; such a resolver reads only its context.
        return (
            f"{self._bind(resolver.wrapped_func)}(o{', info' if resolver.info_parameter else ''})"
        )


def _amiss() -> None:
    raise ValueError


def _coercer(kind: Any) -> Callable[[Any], Any]:
    coerce = kind.coerce_output_value

    def coerced(value: Any) -> Any:
        if value is None or isinstance(value, Exception) or (result := coerce(value)) is None:
            raise ValueError
        return result

    return coerced
