from datetime import UTC, datetime

import httpx
import pytest
from starlette.applications import Starlette
from starlette.routing import Mount

from planbridge.sandbox.loopback import serve
from planbridge.sandbox.supercycle import SupercycleSimulator

BIG = 9007199254740993
METHOD = "/1001/subscription_method"
OPTIONS = f"{METHOD}/options"
OPTION = {
    "name": "Monthly",
    "recurringPriceCents": 1999,
    "checkoutPriceCents": 0,
    "billingInterval": "1.month",
    "minimumTerm": "0.month",
}
SCOPE = {"depositVariantShopifyId": BIG, "variantApplicationShopifyIds": [BIG]}


@pytest.fixture
def supercycle():
    return SupercycleSimulator(clock=lambda: datetime(2027, 1, 10, tzinfo=UTC))


@pytest.fixture
async def api(supercycle):
    headers = {"Authorization": f"Bearer {supercycle.settings('')['token']}"}
    async with serve(Starlette(routes=[Mount("/supercycle", supercycle)])) as url:
        base = f"{url}/supercycle/api/v1/products"
        async with httpx.AsyncClient(base_url=base, headers=headers, trust_env=False) as client:
            yield client


async def test_a_wrong_token_is_refused_and_nothing_can_be_read(api):
    reply = await api.post(METHOD, json={}, headers={"Authorization": "Bearer no"})
    assert (reply.status_code, (await api.get(METHOD)).status_code) == (401, 404)


async def test_a_product_must_be_imported(supercycle, api):
    path = f"/{BIG}/subscription_method/options"
    assert (await api.post(path, json=OPTION)).status_code == 404
    supercycle.add_product(BIG)
    assert (await api.post(path, json=OPTION)).status_code == 201
    assert list(supercycle.methods) == [BIG]


async def test_the_options_route_creates_even_when_given_an_id(supercycle, api):
    first = (await api.post(OPTIONS, json=OPTION)).json()
    second = (await api.post(OPTIONS, json=first | {"_destroy": True})).json()
    assert supercycle.methods[1001]["options"] == [first, second]
    assert second["id"] > first["id"] > 2**53


@pytest.mark.parametrize(
    ("field", "value"),
    [("billingInterval", "2.months"), ("recurringPriceCents", 19.99), ("name", None)],
)
async def test_a_bad_option_names_its_field_and_makes_no_method(supercycle, api, field, value):
    reply = await api.post(OPTIONS, json=OPTION | {field: value})
    assert (reply.status_code, supercycle.methods) == (422, {})
    assert reply.json()["errors"][0].startswith(field)


async def test_only_the_options_route_shows_scope_ids(supercycle, api):
    option = (await api.post(OPTIONS, json=OPTION | SCOPE)).json()
    assert option.items() >= SCOPE.items()
    reply = await api.post(METHOD, json={"optionsAttributes": [{"id": option["id"], "name": "B"}]})
    assert not reply.json()["options"][0].keys() & SCOPE.keys()
    assert supercycle.methods[1001]["options"] == [option | {"name": "B"}]


async def test_the_other_version_ignores_scope_ids(supercycle, api):
    supercycle.accepts_scope_ids = False
    option = (await api.post(OPTIONS, json=OPTION | SCOPE)).json()
    assert [option[field] for field in SCOPE] == [None, []]


async def test_the_method_route_applies_all_changes_or_none(supercycle, api):
    before = (await api.post(METHOD, json={"optionsAttributes": [OPTION, OPTION]})).json()
    doomed, kept = before["options"]
    changes = [{"id": doomed["id"], "_destroy": True}]
    for bad, status in [({"id": 5}, 404), ({"name": "No prices"}, 422)]:
        reply = await api.post(METHOD, json={"optionsAttributes": [*changes, bad]})
        assert (reply.status_code, len(supercycle.methods[1001]["options"])) == (status, 2)
    reply = await api.post(METHOD, json={"status": "disabled", "optionsAttributes": changes})
    assert reply.json() == before | {"status": "disabled", "options": [kept]}


@pytest.mark.parametrize("relief", ["clock", "switch"])
async def test_the_121st_request_of_a_minute_is_refused(supercycle, api, relief):
    statuses = [(await api.post(METHOD, json={})).status_code for _ in range(121)]
    assert statuses == [200] * 120 + [429]
    if relief == "clock":
        supercycle.clock = lambda: datetime(2027, 1, 10, 0, 1, tzinfo=UTC)
    else:
        supercycle.requests_per_minute = 0
    assert (await api.post(METHOD, json={})).status_code == 200
