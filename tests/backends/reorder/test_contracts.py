import pytest

from planbridge.sandbox.base import Fault
from tests.backends.reorder.support import (
    FORTNIGHTLY,
    MONTHLY,
    SUBSCRIPTIONS,
    answer,
    option,
    places,
    plan_input,
    sent,
)

LIST = f"GET {SUBSCRIPTIONS}?limit=25&offset=0&order=created_at&direction=asc"


@pytest.fixture
async def contract(subscribe):
    return await subscribe()


def action_on(contract, verb, body):
    path = f"{SUBSCRIPTIONS}/{contract['externalId']}"
    return [(f"GET {path}", None), (f"POST {path}/{verb}", body)]


async def listed(gateway, **wanted):
    page = await gateway.call("subscriptionContracts", "nodes { id } totalCount", filter=wanted)
    assert page["totalCount"] == len(page["nodes"])
    return [row["id"] for row in page["nodes"]]


async def test_a_contract_has_its_terms_and_no_invented_price(contract):
    assert (contract["status"], contract["vendorStatus"]) == ("ACTIVE", "active")
    assert (contract["billingInterval"], contract["completedCycles"]) == (MONTHLY, 1)
    assert contract["customer"]["email"] == "first@example.com"
    assert contract["deliveryAddress"]["countryCode"] == "US"
    [line] = contract["lines"]
    assert (line["variantId"], line["title"]) == ("variant_2001", "House coffee")
    assert line["discounts"] == [{"type": "PERCENTAGE", "value": "10", "afterCycle": 0}]
    assert line["unitPrice"] is None
    upcoming = {"number": 2, "billingAt": "2027-02-15T12:00:00Z", "amount": None}
    assert contract["upcomingCycles"][0] == upcoming


async def test_a_list_fetches_a_row_only_for_what_it_lacks(gateway, vendor, contract):
    await gateway.call("subscriptionContracts", "nodes { status nextBillingAt lines { title } }")
    assert sent(vendor) == [(LIST, None)]
    for field in ("createdAt", "cancelledAt", "completedCycles", "paymentMethodId"):
        page = await gateway.call("subscriptionContracts", f"nodes {{ {field} }}")
        assert page["nodes"] == [{field: contract[field]}]
        assert sent(vendor) == [
            (LIST, None),
            (f"GET {SUBSCRIPTIONS}/{contract['externalId']}", None),
        ]
    page = await gateway.call("subscriptionContracts", "nodes { upcomingCycles { number } }")
    assert page["nodes"][0]["upcomingCycles"][0] == {"number": 2}


async def test_filters_go_to_the_vendor(gateway, vendor, contract):
    wanted = {"status": ["PAST_DUE", "ACTIVE", "EXPIRED"], "customerId": "cus_7"}
    wanted["dueBefore"] = "2027-03-01T01:00:00+01:00"
    await gateway.call("subscriptionContracts", "nodes { id }", filter=wanted)
    query = (
        "status=active&status=past_due&customer_id=cus_7&next_renewal_to=2027-03-01T00%3A00%3A00Z"
    )
    assert sent(vendor) == [(f"{LIST}&{query}", None)]
    assert (await listed(gateway, status=["EXPIRED"]), sent(vendor)) == ([], [])


async def test_a_trial_ends_by_its_date(gateway, subscribe, contract, clock):
    given = plan_input(option(trial=FORTNIGHTLY), variant="variant_2002")
    await gateway.ok("subscriptionPlanCreate", input=given)
    trial = await subscribe("variant_2002")
    assert (trial["status"], trial["trialEndsAt"]) == ("TRIALING", "2027-01-29T12:00:00Z")
    assert await listed(gateway, status=["TRIALING"]) == [trial["id"]]
    assert await listed(gateway, status=["ACTIVE"]) == [contract["id"]]
    clock.advance(days=14)
    assert await listed(gateway, status=["ACTIVE"]) == [contract["id"], trial["id"]]


async def test_the_next_charge_allows_for_a_skipped_cycle(gateway, vendor, contract):
    vendor.subscriptions[contract["externalId"]]["skip_next_cycle"] = True
    skipping = await gateway.call("subscriptionContract", id=contract["id"])
    assert skipping["nextBillingAt"] == "2027-03-15T12:00:00Z"
    assert await listed(gateway, dueBefore="2027-03-01T00:00:00Z") == []


async def test_a_past_due_contract_has_no_count_of_paid_cycles(gateway, vendor, contract):
    vendor.subscriptions[contract["externalId"]]["status"] = "past_due"
    late = await gateway.call("subscriptionContract", id=contract["id"])
    assert (late["status"], late["completedCycles"]) == ("PAST_DUE", None)


async def test_odd_rows_spare_the_others(gateway, vendor):
    odd = {"id": "1", "status": "frozen", "product": {}, "discount": {"type": "tiered"}}
    rows = [odd, {"id": "2", "next_renewal_at": "soon"}, {"id": "3", "status": "paused"}]
    answer(vendor, {"subscriptions": rows, "count": 3})
    page = await gateway.call("subscriptionContracts", "nodes { status } failures { code }")
    assert page["nodes"] == [{"status": "UNKNOWN"}, {"status": "PAUSED"}]
    assert page["failures"] == [{"code": "VENDOR_BAD_RESPONSE"}]


async def test_each_action_is_one_post(gateway, vendor, contract):
    date = {"nextBillingAt": "2027-05-01T02:00:00+02:00"}
    for verb, arguments, body in [
        ("pause", {}, {}),
        ("resume", {}, {}),
        ("pause", {}, {}),
        ("resume", date, {"resume_at": "2027-05-01T00:00:00Z"}),
        ("cancel", {"reason": "Moving"}, {"effective_at": "immediately", "reason": "Moving"}),
    ]:
        await gateway.ok(f"subscriptionContract{verb.title()}", id=contract["id"], **arguments)
        assert sent(vendor) == action_on(contract, verb, body)


async def test_resuming_months_later_bills_nothing_in_arrears(gateway, contract, clock):
    clock.set("2027-02-01T00:00:00Z")
    await gateway.ok("subscriptionContractPause", id=contract["id"])
    clock.set("2027-04-20T00:00:00Z")
    resumed = await gateway.ok("subscriptionContractResume", id=contract["id"])
    assert resumed["nextBillingAt"] == "2027-05-15T12:00:00Z"


async def test_a_date_in_the_past_is_refused(gateway, vendor, contract):
    await gateway.ok("subscriptionContractPause", id=contract["id"])
    errors = await gateway.errors(
        "subscriptionContractResume", id=contract["id"], nextBillingAt="2026-01-01T00:00:00Z"
    )
    assert (places(errors), len(vendor.writes)) == ([("INVALID", "nextBillingAt")], 1)


async def test_a_conflict_does_not_pass_on_the_advice_to_retry(gateway, vendor, contract):
    vendor.inject(Fault(status=409, body=b'{"message": "Retry with a key"}'), method="POST")
    [error] = await gateway.errors("subscriptionContractPause", id=contract["id"])
    assert (places([error]), "Retry" in error["message"]) == ([("CONFLICT", "id")], False)
