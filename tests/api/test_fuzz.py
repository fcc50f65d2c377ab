"""No operation that the schema allows gives a 500 or INTERNAL."""

from collections import Counter

import pytest
from graphql import StringValueNode, Visitor, build_schema, parse, print_ast, visit
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis_graphql import from_schema, nodes
from structlog.testing import capture_logs

from planbridge.api.schema import sdl
from planbridge.testing.gateway import WRITE_KEY

SCHEMA = build_schema(sdl())
ROOTS = [*SCHEMA.query_type.fields, *SCHEMA.mutation_type.fields]
BACKENDS = ["local", "supercycle", "confio", "reorder", "appstle", "fluid"]
AWKWARD = ["\0", "a\0b", "%_\\", "'; --", "../x", "a?b=c", "\r\n", "\U0001f600", "9" * 30, " "]
DECIMALS = ["0", "19.99", "1000", "0.001", "-1", "1e29", "1e-29", "1e999", "9" * 28]
DATES = [
    "2027-01-31T09:00:00Z",
    "2199-12-31T23:59:59.999999Z",
    "9999-12-31T23:59:59Z",
    "0001-01-01T00:00:00Z",
    "1970-01-01T00:00:00+14:00",
]
SCALARS = {
    "Decimal": st.sampled_from(DECIMALS).map(nodes.String),
    "DateTime": st.sampled_from(DATES).map(nodes.String),
}


def steered(query, ids, random):
    """Puts real ids, names and codes into a query, so that it gets past the first checks."""
    known = {
        **dict.fromkeys(["backend", "toBackend"], BACKENDS),
        **dict.fromkeys(["id", "planId", "optionId", "cartId"], ids),
        **dict.fromkeys(["productId", "variantId", "externalId"], ("1001", "2001", "prod_1001")),
        "currencyCode": ["USD", "JPY"],
        "countryCode": ["US"],
    }

    class Steer(Visitor):
        def leave_argument(self, node, *_):
            name = node.name.value
            if name in known and random.random() < 0.9:
                value = random.choice(known[name])
            elif isinstance(node.value, StringValueNode) and random.random() < 0.1:
                value = random.choice(AWKWARD)
            else:
                return None
            return type(node)(name=node.name, value=StringValueNode(value=value))

        leave_object_field = leave_argument

    return print_ast(visit(parse(query), Steer()))


@pytest.mark.long
def test_no_generated_operation_is_an_internal_error(shop, database_url, request):
    gateway = shop.start(database_url)
    shop.run(shop.stock(gateway))
    seen = Counter()
    for root in ROOTS:

        @settings(max_examples=request.config.getoption("--fuzz-examples"))
        @given(
            from_schema(SCHEMA, fields=[root], custom_scalars=SCALARS),
            st.randoms(use_true_random=False),
        )
        def no_internal_error(query, random):
            request = gateway.http.post(
                "/graphql",
                json={"query": steered(query, shop.ids, random)},
                headers={"authorization": f"Bearer {WRITE_KEY}"},
            )
            with capture_logs() as logs:
                reply = shop.run(request)
            # The log shows it even where the query did not select userErrors.
            assert [entry for entry in logs if entry["event"] == "unexpected_error"] == []
            assert (reply.status_code, "INTERNAL" in reply.text) == (200, False)
            seen["ran" if "data" in reply.json() else "refused"] += 1

        no_internal_error()
    assert seen["ran"] > seen["refused"]
