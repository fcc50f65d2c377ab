"""Checks every argument against the limits and builds domain values from it, in one pass."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import cache
from typing import Any

from graphql import (
    GraphQLField,
    GraphQLInputObjectType,
    GraphQLObjectType,
    GraphQLResolveInfo,
    GraphQLSchema,
    Undefined,
    get_named_type,
)
from strawberry import Info

from planbridge.api.declare import DEFINITION
from planbridge.api.errors import problems_of
from planbridge.config.model import Limits
from planbridge.domain.errors import FieldPath, Invalid, LimitExceeded, Outcome
from planbridge.domain.plans import EVERYTHING
from planbridge.domain.value import Changes, public_name
from planbridge.service import ids

# PostgreSQL cannot store a NUL, and half a surrogate pair is not text.
_NOT_TEXT = re.compile("[\0\ud800-\udfff]").search
_CODES = ("currency_code", "country_code")
_NEVER_NULL = {
    "SubscriptionPlanUpdateInput": ("name", "status"),
    "PlanOptionUpdateInput": ("billing_interval",),
    "SubscriptionContractUpdateInput": ("next_billing_at", "billing_interval"),
}
# What clearing means for an attribute that cannot be None.
_CLEARED = {
    "is_default": False,
    "discounts": (),
    "line_quantities": (),
    "variants": EVERYTHING,
    "markets": EVERYTHING,
    "conditions": EVERYTHING,
}


def guard_resolvers(schema: GraphQLSchema) -> None:
    """Wraps each resolver that takes arguments, so that none can be added without the checks."""
    for name, owner in schema.type_map.items():
        if isinstance(owner, GraphQLObjectType) and not name.startswith("__"):
            for field in owner.fields.values():
                for argument in field.args.values():
                    if argument.default_value is None:  # no `= null` in the schema
                        argument.default_value = Undefined
                if field.args:
                    field.resolve = _with_built_arguments(field)
                if owner is schema.mutation_type:
                    field.resolve = _as_payload(field)


def _with_built_arguments(field: GraphQLField) -> Callable[..., Any]:
    """Takes the place of Strawberry's own conversion of arguments."""
    declared = field.extensions[DEFINITION]
    resolver = declared.base_resolver
    function, takes_parent = resolver.wrapped_func, resolver.parent_parameter is not None
    parameters = {
        name: (argument.extensions[DEFINITION].python_name, get_named_type(argument.type))
        for name, argument in field.args.items()
    }

    def guarded(source: Any, info: GraphQLResolveInfo[Any], /, **given: Any) -> Any:
        limits = info.context.scope.limits
        built: dict[str, Any] = {"info": Info(info, declared)}
        for name, value in given.items():
            parameter, kind = parameters[name]
            built[parameter] = _build(value, kind, (name,), limits)
        return function(source, **built) if takes_parent else function(**built)

    return guarded


def _as_payload(field: GraphQLField) -> Callable[..., Any]:
    """A mutation never raises: that would null the results of those that ran before it."""
    resolve: Any = field.resolve

    async def mutate(source: Any, info: GraphQLResolveInfo[Any], /, **given: Any) -> Any:
        try:
            outcome = await resolve(source, info, **given)
        except Exception as error:
            outcome = Outcome(None, problems=problems_of(error, info.context.request_id))
        info.context.mutated(outcome)
        return outcome

    return mutate


def _build(value: Any, kind: Any, at: FieldPath, limits: Limits) -> Any:
    if type(value) is str:
        if len(value) > limits.string_length:
            raise _too(at, f"{limits.string_length} characters", "string_length")
        if _NOT_TEXT(value):
            raise Invalid(f"{_name(at)} must not hold a NUL or half a surrogate pair.", *at)
    elif isinstance(value, dict):
        return _build_input(value, kind, at, limits)
    elif isinstance(value, list):
        if len(value) > limits.list_length:
            raise _too(at, f"{limits.list_length} items", "list_length")
        return tuple(_build(item, kind, (*at, index), limits) for index, item in enumerate(value))
    elif isinstance(value, Decimal):
        exponent = int(value.as_tuple().exponent)
        if max(value.adjusted() + 1, 1) + max(-exponent, 0) > limits.decimal_digits:
            raise _too(at, f"{limits.decimal_digits} digits", "decimal_digits")
        return Decimal(int(value)) if exponent > 0 else value
    return value


def _build_input(
    given: dict[str, Any], kind: GraphQLInputObjectType, at: FieldPath, limits: Limits
) -> Any:
    target, fields = _shape(kind)
    values = {}
    for name, value in given.items():
        attribute, field_type = fields[name]
        if value is not None:
            value = _build(value, field_type, (*at, name), limits)
            if attribute in _CODES:
                value = value.strip().upper()
            elif attribute == "option_id":
                value = ids.decode_option(value, *at, name)
            values[attribute] = value
        elif issubclass(target, Changes):
            if attribute in _NEVER_NULL[kind.name]:
                raise Invalid(f"{name} cannot be cleared; leave it out to keep it.", *at, name)
            values[attribute] = _CLEARED.get(attribute)
    return getattr(target, "of", target)(**values)


@cache
def _shape(kind: GraphQLInputObjectType) -> tuple[Any, dict[str, tuple[str, Any]]]:
    target = kind.extensions[DEFINITION].origin.target
    attributes = {public_name(name): name for name in target.__struct_fields__}
    fields = kind.fields.items()
    return target, {name: (attributes[name], get_named_type(field.type)) for name, field in fields}


def _name(at: FieldPath) -> str:
    return next(part for part in reversed(at) if isinstance(part, str))


def _too(at: FieldPath, most: str, limit: str) -> LimitExceeded:
    return LimitExceeded(f"{_name(at)} must have at most {most} ({limit}).", *at)
