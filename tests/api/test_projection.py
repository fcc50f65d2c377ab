"""The projecting executor gives the stock executor's answer, byte for byte."""

import json
from collections import Counter
from itertools import product

from graphql import get_named_type, is_composite_type, is_interface_type
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import to_builtins
from msgspec.structs import replace

from planbridge.api.context import Context
from planbridge.api.engine import Engine
from planbridge.api.schema import SCHEMA
from planbridge.domain.plans import Plan, PlanProduct
from planbridge.service.callers import ANONYMOUS
from planbridge.service.scope import RequestScope
from planbridge.testing.gateway import READ_KEY

DIRECTIVES = [
    "",
    "",
    "",
    "@skip(if: $a)",
    "@include(if: $b)",
    "@skip(if: true)",
    "@skip(if: $b) @include(if: $a)",
]
ARGUMENTS = {
    "quote": [
        "",
        '(basePrice: {amount: "10.05", currencyCode: "USD"}, cycles: $n)',
        "(quantity: 0)",
    ],
    "products": ["", "(first: $n)", "(offset: 1)", "(offset: -1)"],
    "upcomingCycles": ["", "(first: $n)", "(first: -1)"],
    "subscriptionPlans": ["", "(first: $n)"],
    "subscriptionContracts": [""],
    "subscriptionOffer": ['(productId: "1001")', '(backend: "reorder", productId: "prod_1001")'],
    "subscriptionOffers": ['(targets: [{productId: 1001}, {backend: "none", productId: 1}])'],
    "backends": [""],
}


@st.composite
def documents(draw, ids):
    arguments = ARGUMENTS | {"node": [f'(id: "{node_id}")' for node_id in ids[:-1]]}
    fragments = []

    def selections(kind, depth):
        return (
            "{ " + " ".join(selection(kind, depth) for _ in range(draw(st.integers(1, 4)))) + " }"
        )

    def selection(kind, depth):
        directive = draw(st.sampled_from(DIRECTIVES))
        form = draw(st.sampled_from(["field"] * 5 + ["inline", "named"])) if depth < 4 else "field"
        if form == "field":
            return field(kind, depth, directive)
        on = (
            draw(st.sampled_from(SCHEMA.get_possible_types(kind)))
            if is_interface_type(kind)
            else kind
        )
        body = selections(on, depth + 1)
        if form == "inline":
            return f"... on {on.name} {directive} {body}"
        fragments.append(f"fragment F{len(fragments)} on {on.name} {body}")
        return f"...F{len(fragments) - 1} {directive}"

    def field(kind, depth, directive):
        types = {name: get_named_type(definition.type) for name, definition in kind.fields.items()}
        names = [n for n in types if kind is not SCHEMA.query_type or n in arguments]
        branches = [n for n in names if is_composite_type(types[n])]
        leaves = [n for n in names if n not in branches] + ["__typename"]
        deeper = branches and depth < 5 and (depth < 3 or draw(st.booleans()))
        name = draw(st.sampled_from(branches if deeper else leaves))
        choices = arguments.get(name, [""]) if name in types and kind.fields[name].args else [""]
        index = draw(st.integers(0, len(choices) - 1))
        # The same response name always has the same arguments, so that selections merge.
        alias = f"{name}{index}: " if index or draw(st.integers(0, 4)) == 0 else ""
        below = selections(types[name], depth + 1) if name in branches else ""
        return f"{alias}{name}{choices[index]} {directive} {below}"

    body = " ".join([selections(SCHEMA.query_type, 0), *fragments])
    declared = {"$a": "Boolean!", "$b": "Boolean! = true", "$n": "Int = 2"}
    used = ", ".join(f"{name}: {kind}" for name, kind in declared.items() if name in body)
    return f"query({used}) {body}" if used else body


def test_generated_queries_get_the_stock_answer(shop, new_sqlite):
    database = new_sqlite()
    projecting, stock = shop.start(database), shop.start(database, projection=False)
    shop.run(shop.stock(stock))
    seen = Counter()

    @settings(max_examples=60)
    @given(documents(shop.ids), st.sampled_from([READ_KEY, READ_KEY, None]))
    def same(query, token):
        # One document with several sets of variables, as its cached projections must follow them.
        for variables in ({"a": False}, {"a": True, "b": False, "n": 1}, {"a": False, "n": None}):
            ours, theirs = (
                shop.run(gateway.execute(query, variables, token))
                for gateway in (projecting, stock)
            )
            # Errors of sibling fields arrive in the order in which their backends answer.
            for answer in (ours, theirs):
                answer.get("errors", []).sort(key=lambda error: str(error.get("path", [])[:1]))
            assert json.dumps(ours) == json.dumps(theirs)
            seen.update(key for key, value in ours.items() if value)
            seen["answers"] += 1

    same()
    assert seen["data"] > seen["answers"] / 2
    assert seen["errors"] > 10


async def answers(gateway, query, plan):
    """Both executors' answers when the backend gives this plan, however wrong it is."""
    scope = RequestScope(gateway.gateway, ANONYMOUS)
    found = []
    for projection in (True, False):

        class Fixed(Context):
            async def load(self, *_):
                return plan

        engine = Engine(scope.limits, projection=projection)
        answer = await engine.execute(engine.prepare(query, None), {}, Fixed(scope, "id"))
        found.append(to_builtins(answer))
    return found


async def test_a_wrong_value_from_a_backend_gets_the_stock_error(start_gateway):
    gateway = await start_gateway()
    query = """{ subscriptionPlanByExternalId(externalId: "1") {
        name description status isDefault productCount createdAt products { productId } } }"""
    plan = Plan(backend="local", external_id="1", name="P")
    names = (
        "name",
        "description",
        "status",
        "is_default",
        "product_count",
        "created_at",
        "products",
    )
    values = (None, 2**31, 1.5, True, "x", "ACTIVE", [None], ("x",), ValueError("secret"), iter(()))
    failed = 0
    for name, value in product(names, values):
        ours, theirs = await answers(gateway, query, replace(plan, **{name: value}))
        assert ours == theirs, (name, value)
        failed += "errors" in ours
    assert failed > 30


async def test_plain_selections_are_projected_and_the_plans_are_bounded(start_gateway):
    scope = RequestScope((await start_gateway()).gateway, ANONYMOUS)
    engine = Engine(scope.limits)
    flags = "abcde"
    fields = " ".join(f"{flag}: name @skip(if: ${flag})" for flag in flags)
    query = (
        f"query({' '.join(f'${flag}: Boolean!' for flag in flags)}) {{ backends {{ {fields} }} }}"
    )
    prepared = engine.prepare(query, None)
    for values in product([False, True], repeat=len(flags)):
        variables = dict(zip(flags, values, strict=True))
        answer = to_builtins(await engine.execute(prepared, variables, Context(scope, "id")))
        assert answer["data"]["backends"] == [{f: "local" for f in flags if not variables[f]}]
    assert len(prepared.variants) == 8
    assert all(any(projections.values()) for projections in prepared.variants.values())

    assert engine.prepare(query, None) is prepared
    for number in range(15):
        engine.prepare(f"{{ __typename }} #{number}{' ' * 500_000}", None)
    assert engine.prepare(query, None) is not prepared


async def test_a_plan_with_its_links_inline_never_leaves_the_projection(start_gateway):
    class Unprojectable(tuple):
        """The projection takes only a plain tuple or list."""

    reads = Counter()

    class Counted(Plan, frozen=True, kw_only=True):
        def __getattribute__(self, name):
            reads[name] += 1
            return super().__getattribute__(name)

    gateway = await start_gateway()
    query = '{ subscriptionPlanByExternalId(externalId: "1") { name products { productId } } }'
    links = tuple(PlanProduct(str(number)) for number in range(100))
    # Each executor reads the name once, and a projection that falls back has read it too.
    for products, wanted in ((links, 2), (Unprojectable(links), 3)):
        reads.clear()
        plan = Counted(backend="local", external_id="1", name="P", products=products)
        ours, theirs = await answers(gateway, query, plan)
        assert (ours, reads["name"]) == (theirs, wanted)
