import pytest
from graphql import get_introspection_query

from planbridge.sandbox.fluid import FluidSimulator
from tests.inputs import plan_input, usd

CYCLE = "{ subscriptionPlans { nodes { " + "options { plan { " * 3 + "id" + " } }" * 3 + " } } }"
DOUBLING = "{ ...F0 } fragment F40 on Query { __typename }" + "".join(
    f" fragment F{i} on Query {{ ...F{i + 1} ...F{i + 1} }}" for i in range(40)
)
CHAIN = "{ ...F0 } fragment F500 on Query { __typename }" + "".join(
    f" fragment F{i} on Query {{ ...F{i + 1} }}" for i in range(500)
)
QUOTES = """query($n: Int! = 100) { subscriptionPlans(first: $n) { nodes { options {
    quote(cycles: 100) { cycles { number billingAt } } } } } }"""


def limit_named(errors):
    [error] = errors
    assert error.get("extensions", error)["code"] == "LIMIT_EXCEEDED"
    return error["message"].rpartition("(")[2].partition(")")[0]


@pytest.fixture
async def gateway(start_gateway):
    return await start_gateway()


@pytest.mark.parametrize(
    ("query", "limit"),
    [
        ("{" + " __typename" * 6000 + "}", "tokens"),
        ("#\n" * 6000 + "{ __typename }", "tokens"),
        ("{ a " * 25 + "}" * 25, "depth"),
        ("{ a " * 1500 + "}" * 1500, "depth"),
        ("{ node(id: " + "[" * 2000 + "]" * 2000 + ") { id } }", "depth"),
        (CHAIN, "depth"),
        ("{" + "".join(f" a{i}: __typename" for i in range(101)) + "}", "aliases"),
        (DOUBLING, "fields"),
        ("{" + " __typename" * 400 + "}", "fields"),
        (CYCLE, "cost"),
        (QUOTES, "cost"),
    ],
    ids=lambda value: value[:12],
)
async def test_a_document_past_a_limit_is_refused_by_its_name(gateway, query, limit):
    answer = await gateway.execute(query)
    assert (limit_named(answer["errors"]), "data" in answer) == (limit, False)


async def test_the_cost_follows_the_variables(gateway):
    assert "errors" not in await gateway.execute(QUOTES, {"n": 5})
    assert limit_named((await gateway.execute(QUOTES, {"n": 90}))["errors"]) == "cost"


@pytest.mark.parametrize(
    ("field", "arguments", "limit"),
    [
        ("subscriptionPlans", {"first": 101}, "page_size"),
        ("subscriptionContracts", {"first": 2**31 - 1}, "page_size"),
        ("subscriptionOffers", {"targets": [{"productId": "1"}] * 101}, "list_length"),
        ("subscriptionPlanCreate", {"input": plan_input("x" * 10_001)}, "string_length"),
        ("subscriptionPlanCreate", {"input": plan_input(price=usd("1e30"))}, "decimal_digits"),
        ("subscriptionPlanCreate", {"input": plan_input(price=usd("1e-999999"))}, "decimal_digits"),
    ],
)
async def test_an_argument_past_a_limit_is_refused_by_its_name(gateway, field, arguments, limit):
    assert limit_named(await gateway.errors(field, **arguments)) == limit


async def test_quote_cycles_are_limited(gateway):
    await gateway.ok("subscriptionPlanCreate", input=plan_input(price=usd("1")))
    select = "options { quote(cycles: 121) { cycles { number } } }"
    errors = await gateway.errors("subscriptionOffer", select, productId="1001")
    assert limit_named(errors) == "quote_cycles"


async def test_an_operation_has_a_budget_of_vendor_calls(start_gateway):
    fluid = FluidSimulator()
    gateway = await start_gateway(shop=fluid, config={"limits": {"vendor_calls": 3}})
    query = (
        "{"
        + "".join(
            f' a{i}: subscriptionPlanByExternalId(externalId: "{i}") {{ id }}' for i in range(1, 6)
        )
        + "}"
    )
    errors = (await gateway.execute(query))["errors"]
    assert (len(fluid.requests), limit_named(errors[-1:])) == (3, "vendor_calls")


async def test_a_write_that_has_begun_is_not_cut_short_by_the_budget(start_gateway):
    gateway = await start_gateway(shop=FluidSimulator(), config={"limits": {"vendor_calls": 1}})
    plan = plan_input() | {"products": [{"productId": str(i)} for i in range(1, 5)]}
    assert len((await gateway.ok("subscriptionPlanCreate", input=plan))["products"]) == 4


async def test_what_real_clients_send_passes(gateway):
    everything = dict.fromkeys(
        (
            "specified_by_url",
            "directive_is_repeatable",
            "schema_description",
            "input_value_deprecation",
        ),
        True,
    )
    assert "errors" not in await gateway.execute(get_introspection_query(**everything), token=None)
    for field in ("subscriptionPlans", "subscriptionContracts"):
        await gateway.call(field, first=100)


@pytest.mark.parametrize(
    "query",
    [
        "{ ...A } fragment A on Query { ...A }",
        "{ __typename } fragment A on Query { ...A }",
        "{ ...B }",
    ],
)
async def test_a_broken_fragment_is_invalid(gateway, query):
    [error] = (await gateway.execute(query))["errors"]
    assert error["extensions"]["code"] == "INVALID"
