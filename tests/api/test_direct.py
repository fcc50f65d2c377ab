"""A query that runs without an executor gets the stock executor's answer."""

from itertools import product

import pytest
from msgspec import to_builtins

from planbridge.api.context import Context
from planbridge.api.engine import Engine
from planbridge.sandbox.base import Fault
from planbridge.sandbox.fluid import FluidSimulator
from planbridge.service.callers import ANONYMOUS
from planbridge.service.scope import RequestScope
from tests.inputs import plan_input

ABSENT = object()
VALUES = [ABSENT, None, "1001", 1, -1, " ", "a\0", True, 1.5, ["1001"], {"productId": "1001"}]
QUERIES = [
    """query($a: ID!, $b: ID) {
        o: subscriptionOffer(variantId: $b, productId: $a) { variantId options { label } } }""",
    """query($a: ID = 1001, $b: ID = "2") {
        subscriptionOffer(productId: $a, variantId: $b) { variantId available } }""",
    "query($a: [OfferTargetInput!]!) { subscriptionOffers(targets: $a) { available } }",
    """query($a: ID!, $b: String) {
        subscriptionOffers(targets: [{productId: 1001}, {productId: $a, backend: $b}]) { scope }
    }""",
    """query($a: Int, $b: ID) {
        subscriptionPlans(first: $a, filter: {productId: $b}) { edges { cursor } } }""",
    """query($a: String, $b: ID) { subscriptionPlans(
        after: $a, filter: {search: "$", productId: $b}, backends: "local") { nodes { name } } }""",
    """query($a: ID = "1001", $b: ID = "1") {
        subscriptionOffer(variantId: $b, backend: "local", productId: $a) { variantId } }""",
    """query($a: PlanFilter, $b: Int = 1) {
        subscriptionPlans(filter: $a) { nodes { products(first: $b) { productId } } } }""",
]


async def run(gateway, engine, query, variables):
    context = Context(RequestScope(gateway.gateway, ANONYMOUS), "id")
    return to_builtins(await engine.execute(engine.prepare(query, None), variables, context))


async def test_any_variables_get_the_stock_answer(start_gateway):
    gateway = await start_gateway(local={"kind": "local", "cache_seconds": 30})
    await gateway.ok("subscriptionPlanCreate", input=plan_input())
    limits = gateway.gateway.config.limits
    direct, stock = Engine(limits), Engine(limits, projection=False)
    for query in QUERIES:
        outcomes = set()
        for pair in product(VALUES, repeat=2):
            variables = {n: v for n, v in zip("ab", pair, strict=True) if v is not ABSENT}
            ours = await run(gateway, direct, query, variables)
            assert ours == await run(gateway, stock, query, variables), (query, variables)
            outcomes.add("errors" in ours)
        assert direct.prepare(query, None).direct, query
        assert outcomes == {True, False}


@pytest.mark.parametrize(
    "query",
    [
        "{ __typename }",
        "{ __schema { types { name } } }",
        "{ backends @skip(if: true) { name } }",
        "{ backends { name } b: backends { name } }",
        "{ ... on Query { backends { name } } }",
        "query($a: Boolean = true) { backends { name @skip(if: $a) } }",
        'mutation { cartSubscribe(cartId: "1") { userErrors { code } } }',
    ],
)
async def test_other_operations_keep_the_executor(start_gateway, query):
    gateway = await start_gateway()
    engine = Engine(gateway.gateway.config.limits)
    assert "data" in await run(gateway, engine, query, {})
    assert engine.prepare(query, None).direct is None


async def test_a_subscription_is_never_run_as_a_query(start_gateway):
    gateway = await start_gateway()
    for _ in range(2):
        assert "data" not in await gateway.execute("subscription { backends { name } }")


async def test_a_failed_read_is_not_made_again_to_report_it(start_gateway):
    fluid = FluidSimulator()
    gateway = await start_gateway(shop=fluid)
    fluid.chaos = lambda request: Fault(status=401)
    query = '{ subscriptionPlanByExternalId(externalId: "1") { name } }'
    first, second = [await gateway.execute(query) for _ in "12"]
    assert (first["errors"][0]["path"], second) == (["subscriptionPlanByExternalId"], first)
    assert len(fluid.requests) == 2
