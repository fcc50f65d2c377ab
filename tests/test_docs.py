"""The manual's examples run against the demo, and its references match the code."""

import json
import re
from pathlib import Path

import httpx
import pytest
from graphql import parse, validate

from planbridge.api.schema import SCHEMA
from planbridge.config.model import Limits
from planbridge.demo import running_demo
from planbridge.domain.errors import ErrorCode
from planbridge.testing.documents import document
from tests.inputs import cart_input, contract_input

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted([*ROOT.glob("docs/**/*.md"), *ROOT.glob("examples/*/*.md")])]
WITH_EXAMPLES = [page for page in PAGES if "```graphql" in page.read_text()]


def name(page):
    return str(page.relative_to(ROOT))


def refusals(value):
    if isinstance(value, dict):
        own = [*value.get("userErrors", ()), *value.get("failures", ())]
        return own + refusals(list(value.values()))
    return [found for item in value for found in refusals(item)] if isinstance(value, list) else []


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=name)
async def test_every_example_works_for_the_caller_that_it_names(page):
    async with running_demo() as demo, httpx.AsyncClient(trust_env=False, timeout=60) as http:
        tokens = {
            "# API key": demo.key,
            "# Customer token": demo.merchant.customer_token(local="7"),
        }

        async def ask(query, variables, token):
            headers = {"authorization": f"Bearer {token}"} if token else {}
            body = {"query": query, "variables": variables}
            answer = (await http.post(f"{demo.url}/graphql", json=body, headers=headers)).json()
            assert (answer.get("errors"), refusals(answer)) == (None, []), query
            return answer

        async def call(field, **arguments):
            return (await ask(document(field, tuple(arguments)), arguments, demo.key))["data"][
                field
            ]

        offer = await call("subscriptionOffer", productId="1001", variantId="2001")
        option = offer["options"][0]["id"]
        contract = await call("subscriptionContractCreate", input=contract_input(optionId=option))
        ids = {
            "planId": offer["planIds"][0],
            "optionId": option,
            "cartId": (await call("cartCreate", input=cart_input(option)))["cart"]["id"],
            "contractId": contract["contract"]["id"],
        }
        # A JSON block right after an example is its answer.
        blocks = r"```graphql\n(.*?)```(?:\s*```json\n(.*?)```)?"
        for query, shown in re.findall(blocks, page.read_text(), re.DOTALL):
            answer = await ask(query, ids, tokens.get(query.partition("\n")[0]))
            assert all(answer["data"].values()), query
            assert not shown or json.loads(shown) == answer


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=name)
def test_a_pages_examples_can_go_into_one_client_project(page):
    """Code generators refuse an unnamed operation beside others, and two of one name."""
    examples = re.findall(r"```graphql\n(.*?)```", page.read_text(), re.DOTALL)
    assert validate(SCHEMA, parse("".join(examples))) == []


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], anchor


def test_the_limits_and_codes_are_documented_as_they_are():
    text = (ROOT / "docs/errors-and-limits.md").read_text()
    documented = {
        key: int(value) for key, value in re.findall(r"(?m)^\| `(\w+)` \| (\d+) \|", text)
    }
    assert documented == Limits().model_dump()
    assert [code for code in ErrorCode if code not in text] == []
