import pytest

from planbridge.testing.documents import document
from planbridge.testing.gateway import WRITE_KEY
from tests.inputs import ADDRESS, MONTHLY, codes, contract_input, places, plan_input, usd

CREATE = """mutation($amount: Decimal! = 1) { subscriptionPlanCreate(input: {name: "P", options: [{
    billingInterval: {count: 1, unit: MONTH}, price: {amount: AMOUNT, currencyCode: "usd"},
    firstPrice: {amount: $amount, currencyCode: "usd"} }]})
    { plan { options { price { amount } firstPrice { amount } } } } }"""


@pytest.fixture
async def gateway(start_gateway):
    return await start_gateway()


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("12345678901234567.89", "12345678901234567.89"),
        ("5E+4", "50000.00"),
        ("7", "7.00"),
        ('"19.990"', "19.99"),
        ("-0.0", "0.00"),
    ],
)
async def test_a_decimal_keeps_its_digits_as_a_literal_and_as_a_variable(gateway, written, shown):
    query = CREATE.replace("AMOUNT", written).replace("\n", " ").replace('"', '\\"')
    reply = await gateway.http.post(
        "/graphql",
        content=f'{{"query": "{query}", "variables": {{"amount": {written}}}}}',
        headers={"content-type": "application/json", "authorization": f"Bearer {WRITE_KEY}"},
    )
    [option] = reply.json()["data"]["subscriptionPlanCreate"]["plan"]["options"]
    assert option == {"price": {"amount": shown}, "firstPrice": {"amount": shown}}


@pytest.mark.parametrize("amount", ["NaN", "Infinity", "1,5", "1_000", "\u0661", "", True, [1]])
async def test_what_is_not_a_number_is_not_a_decimal(gateway, amount):
    [error] = await gateway.errors("subscriptionPlanCreate", input=plan_input(price=usd(amount)))
    assert error["code"] == "INVALID"
    assert ".price.amount" in error["message"]


@pytest.mark.parametrize(
    "date",
    ["2027-01-31T09:00:00", "2027-01-31", "2027-02-30T09:00:00Z", "9999-12-31T23:59:59-12:00", 5],
)
async def test_a_date_needs_an_offset_and_must_exist(gateway, date):
    errors = await gateway.errors(
        "subscriptionContractCreate", input=contract_input(nextBillingAt=date)
    )
    assert codes(errors) == ["INVALID"]


async def test_dates_come_out_in_utc_and_codes_are_tidied(gateway):
    terms = contract_input(
        nextBillingAt="2099-01-31T23:30:00-05:00",
        currencyCode="usd",
        deliveryAddress=ADDRESS | {"countryCode": " us "},
    )
    contract = await gateway.ok("subscriptionContractCreate", input=terms)
    assert contract["nextBillingAt"] == "2099-02-01T04:30:00Z"
    assert (contract["currencyCode"], contract["deliveryAddress"]["countryCode"]) == ("USD", "US")


async def test_every_invalid_field_is_named_at_once(gateway):
    plan = plan_input(
        " ",
        billingInterval={"count": 0, "unit": "DAY"},
        price={"amount": "1000.50", "currencyCode": "JPY"},
        firstPrice=usd("1"),
        discounts=[{"type": "PERCENTAGE", "value": 101}, {"type": "PERCENTAGE", "value": 1}],
        minCycles=3,
        maxCycles=2,
        variants={},
    )
    errors = await gateway.errors("subscriptionPlanCreate", input=plan)
    assert [path.removeprefix("input.options.0.") for _, path in places(errors)] == [
        "input.name",
        "billingInterval.count",
        "price.amount",
        "firstPrice.currencyCode",
        "discounts.0.value",
        "discounts.1",
        "minCycles",
        "variants",
    ]
    assert set(codes(errors)) == {"INVALID"}
    assert (await gateway.call("subscriptionPlans"))["nodes"] == []


async def test_an_omitted_field_is_kept_and_a_null_one_is_cleared(gateway):
    terms = plan_input(trial=MONTHLY, minCycles=2, discounts=[{"type": "PERCENTAGE", "value": 5}])
    [option] = (await gateway.ok("subscriptionPlanCreate", input=terms))["options"]
    changed = await gateway.ok(
        "planOptionUpdate", id=option["id"], input={"trial": None, "discounts": None}
    )
    assert (changed["trial"], changed["discounts"], changed["minCycles"]) == (None, [], 2)
    errors = await gateway.errors(
        "planOptionUpdate", id=option["id"], input={"billingInterval": None}
    )
    assert places(errors) == [("INVALID", "input.billingInterval")]


async def test_each_payload_shows_its_own_change_and_a_failure_spares_the_others(gateway):
    [option] = (await gateway.ok("subscriptionPlanCreate", input=plan_input()))["options"]
    query = """mutation($id: ID!) {
        a: planOptionUpdate(id: $id, input: {minCycles: 1}) { ...Shown }
        b: planOptionUpdate(id: "nonsense", input: {}) { ...Shown }
        c: planOptionUpdate(id: $id, input: {minCycles: 2}) { ...Shown } }
        fragment Shown on PlanOptionPayload {
            option { minCycles plan { options { minCycles } } } }"""
    data = (await gateway.execute(query, {"id": option["id"]}))["data"]
    assert [payload["option"] for payload in data.values()] == [
        {"minCycles": 1, "plan": {"options": [{"minCycles": 1}]}},
        None,
        {"minCycles": 2, "plan": {"options": [{"minCycles": 2}]}},
    ]


async def test_an_id_of_another_type_or_backend_is_invalid(start_gateway):
    gateway = await start_gateway(a={"kind": "local"}, b={"kind": "local"})
    plan = await gateway.ok("subscriptionPlanCreate", backend="b", input=plan_input())
    for wrong in (plan["id"], plan["externalId"], plan["options"][0]["id"]):
        errors = await gateway.errors(
            "subscriptionContractCreate", input=contract_input(optionId=wrong)
        )
        assert places(errors) == [("INVALID", "input.optionId")]


async def test_a_nul_is_refused_by_its_path(gateway):
    errors = await gateway.errors("subscriptionPlanCreate", input=plan_input(name="a\0"))
    assert places(errors) == [("INVALID", "input.name")]


@pytest.mark.parametrize(
    "customer",
    [{"firstName": "Ann", "age": 3}, {"phone": 5550100}, {"firstName": ["Ann"]}, "Ann", ["Ann"]],
)
async def test_an_error_about_a_variable_does_not_repeat_its_value(gateway, customer):
    [error] = await gateway.errors("subscriptionContractCreate", input={"customer": customer})
    assert "customer" in error["message"]
    assert "Ann" not in error["message"]
    assert "5550100" not in error["message"]


async def test_an_unexpected_error_is_masked_and_carries_the_request_id(gateway):
    async with gateway.gateway.database.write() as connection:
        await connection.exec_driver_sql("DROP TABLE claims")
    reply = await gateway.http.post(
        "/graphql",
        json={
            "query": """mutation { subscriptionPlanCreate(input: {name: "P"}, idempotencyKey: "k")
                { userErrors { code message } } }"""
        },
        headers={"authorization": f"Bearer {WRITE_KEY}"},
    )
    message = f"Internal error. The request id is {reply.headers['x-request-id']}."
    [error] = reply.json()["data"]["subscriptionPlanCreate"]["userErrors"]
    assert error == {"code": "INTERNAL", "message": message}


@pytest.mark.parametrize(
    ("select", "words"),
    [
        ("contract { upcomingCycles(first: 200) { number } }", "quote_cycles"),
        ("contract { upcomingCycles(first: $n) { number } }", "'$n' must not be null"),
    ],
)
async def test_a_mistake_in_the_selection_stops_a_write_before_it_is_made(gateway, select, words):
    extra = ", $n: Int = 1" if "$n" in select else ""
    query = f"""mutation($input: SubscriptionContractInput! {extra}) {{
        subscriptionContractCreate(input: $input) {{ {select} }} }}"""
    answer = await gateway.execute(query, {"input": contract_input(), "n": None})
    assert words in answer["errors"][0]["message"]
    assert (await gateway.call("subscriptionContracts"))["nodes"] == []


async def test_upcoming_cycles_end_with_the_calendar(gateway):
    terms = contract_input(billingInterval={"count": 100, "unit": "YEAR"})
    select = "contract { upcomingCycles(first: 120) { billingAt } }"
    payload = await gateway.call("subscriptionContractCreate", select, input=terms)
    assert payload["contract"]["upcomingCycles"][-1] == {"billingAt": "9999-01-15T12:00:00Z"}


@pytest.mark.parametrize(
    ("variables", "words"),
    [({"input": {"name": "P", "colour": 1}}, "unknown field 'colour'"), ({}, "to be provided")],
)
async def test_an_error_about_a_variable_keeps_its_cause(gateway, variables, words):
    query = document("subscriptionPlanCreate", ("input",))
    [error] = (await gateway.execute(query, variables))["errors"]
    assert words in error["message"]


async def test_removing_a_product_that_stays_on_sale_by_a_variant_is_warned(gateway):
    terms = plan_input() | {"products": [{"productId": "55", "variantId": "56"}]}
    plan = await gateway.ok("subscriptionPlanCreate", input=terms)
    products = [{"productId": "9"}, {"productId": "55"}]
    payload = await gateway.call("subscriptionPlanRemoveProducts", id=plan["id"], products=products)
    assert [warning["field"] for warning in payload["warnings"]] == [["products", "1"]]
