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
LOGS = "/admin/subscription-logs"
CHANGES = f"GET {LOGS}?event_type=subscription.plan_change_scheduled"
PAGE = [(LIST, None), (f"{CHANGES}&limit=1000", None)]


@pytest.fixture
async def contract(subscribe):
    return await subscribe()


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
    assert [(each["type"], each["value"]) for each in line["discounts"]] == [("PERCENTAGE", "10")]
    assert line["unitPrice"] is None
    upcoming = {"number": 2, "billingAt": "2027-02-15T12:00:00Z", "amount": None}
    assert contract["upcomingCycles"][0] == upcoming | {"total": None}


async def test_a_list_fetches_a_row_only_for_what_it_lacks(gateway, vendor, contract):
    await gateway.call("subscriptionContracts", "nodes { status nextBillingAt lines { title } }")
    assert sent(vendor) == PAGE
    for field in ("createdAt", "cancelledAt", "completedCycles", "paymentMethodId"):
        page = await gateway.call("subscriptionContracts", f"nodes {{ {field} }}")
        assert page["nodes"] == [{field: contract[field]}]
        assert sent(vendor) == [
            *PAGE,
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
    assert sent(vendor) == [
        (f"{LIST}&{query}", None),
        (f"{CHANGES}&customer_id=cus_7&limit=1000", None),
    ]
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
    vendor.skip(contract["externalId"])
    skipping = await gateway.call("subscriptionContract", id=contract["id"])
    assert skipping["nextBillingAt"] == "2027-03-15T12:00:00Z"
    assert await listed(gateway, dueBefore="2027-03-01T00:00:00Z") == []


@pytest.mark.parametrize("reply", [{"subscription_logs": [{}], "count": 1001}, {}])
async def test_rows_are_fetched_where_the_log_cannot_name_every_change(
    gateway, vendor, contract, reply
):
    answer(vendor, reply, path=LOGS)
    await gateway.call("subscriptionContracts", "nodes { billingInterval { count } }")
    assert sent(vendor) == [*PAGE, (f"GET {SUBSCRIPTIONS}/{contract['externalId']}", None)]


async def test_cycles_are_counted_beyond_one_page_of_renewals(gateway, vendor, contract):
    vendor.bill(contract["externalId"])
    paid = next(iter(vendor.renewals.values()))
    vendor.renewals |= {str(number): paid | {"id": str(number)} for number in range(1000)}
    read = await gateway.call("subscriptionContract", "completedCycles", id=contract["id"])
    assert read == {"completedCycles": 1002}


@pytest.mark.parametrize(
    "odd",
    [
        {"shipping_address": {"postal_code": 97301, "city": ["Salem"]}},
        {"shipping_address": "5 Sample Road"},
        {"started_at": "last spring"},
        {"pricing_snapshot": {"discount_type": "fixed", "discount_value": "some"}},
        {"pending_update_data": "quarterly"},
    ],
)
async def test_an_odd_value_blocks_neither_a_pause_nor_a_cancel(gateway, vendor, contract, odd):
    vendor.subscriptions[contract["externalId"]] |= odd
    await gateway.ok("subscriptionContractPause", id=contract["id"])
    cancelled = await gateway.ok("subscriptionContractCancel", id=contract["id"])
    assert cancelled["status"] == "CANCELLED"


async def test_unreadable_history_stops_a_resume_but_not_a_cancel(gateway, vendor, contract):
    vendor.decline(contract["externalId"])
    for path in ("/admin/renewals", LOGS):
        answer(vendor, {}, path=path, times=20)
    select = "contract { status completedCycles cancellationReason } userErrors { code }"
    await gateway.call("subscriptionContractPause", select, id=contract["id"])
    resumed = await gateway.call("subscriptionContractResume", select, id=contract["id"])
    assert (resumed["userErrors"], len(vendor.writes)) == ([{"code": "VENDOR_BAD_RESPONSE"}], 1)
    cancelled = await gateway.call("subscriptionContractCancel", select, id=contract["id"])
    unknown = {"completedCycles": None, "cancellationReason": None}
    assert cancelled == {"contract": {"status": "CANCELLED", **unknown}, "userErrors": []}


async def test_a_resume_waits_for_a_renewal_in_progress(gateway, vendor, contract, clock):
    [row] = vendor.renewals.values()
    row |= {"status": "processing", "processed_at": clock()}
    await gateway.ok("subscriptionContractPause", id=contract["id"])
    errors = await gateway.errors("subscriptionContractResume", id=contract["id"])
    assert places(errors) == [("CONFLICT", "id")]
    clock.advance(minutes=5)
    resumed = await gateway.ok("subscriptionContractResume", id=contract["id"])
    assert resumed["nextBillingAt"] == "2027-03-15T12:00:00Z"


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
        posts = [request for request in sent(vendor) if request[0].startswith("POST")]
        assert posts == [(f"POST {SUBSCRIPTIONS}/{contract['externalId']}/{verb}", body)]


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


async def test_a_failed_approval_is_reported_and_a_repeat_completes_it(gateway, vendor, contract):
    vendor.inject(Fault(status=400, body=b"{}"), path="/approve-changes")
    update = {"id": contract["id"], "input": {"billingInterval": FORTNIGHTLY}}
    [error] = (await gateway.call("subscriptionContractUpdate", **update))["userErrors"]
    assert "without which Reorder bills nothing, was not applied" in error["message"]
    vendor.requests.clear()
    await gateway.ok("subscriptionContractUpdate", **update)
    assert [write.path.rpartition("/")[2] for write in vendor.writes] == ["approve-changes"]
    vendor.bill(contract["externalId"])
    assert vendor.subscriptions[contract["externalId"]]["frequency_interval"] == "week"


async def test_a_shop_that_reviews_no_changes_is_sent_no_approval(gateway, vendor, subscribe):
    vendor.reviews_changes = False
    contract = await subscribe()
    update = {"id": contract["id"], "input": {"billingInterval": FORTNIGHTLY}}
    await gateway.ok("subscriptionContractUpdate", **update)
    for verb in ("Pause", "Resume"):
        assert (await gateway.call(f"subscriptionContract{verb}", id=contract["id"]))[
            "warnings"
        ] == []
    actions = [write.path.rpartition("/")[2] for write in vendor.writes]
    assert actions == ["schedule-plan-change", "pause", "resume"]


async def test_a_2xx_that_is_not_reorders_does_not_confirm_a_swap(gateway, vendor, subscribe):
    contract = await subscribe()
    vendor.inject(Fault(status=200, body=b"<html>Back soon</html>"), path="schedule-plan-change")
    update = [{"lineId": contract["lines"][0]["id"], "variantId": "variant_2002"}]
    [error, *_] = await gateway.errors(
        "subscriptionContractChangeLines", id=contract["id"], update=update
    )
    assert error["code"] == "OUTCOME_UNKNOWN"


@pytest.mark.parametrize("change", ["bill", "decline", "skip bill"])
async def test_a_renewal_between_the_calls_of_a_read_is_shown_whole(
    gateway, vendor, contract, change
):
    *earlier, renewal = (getattr(vendor, name) for name in ["bill", *change.split()])
    for action in earlier:
        action(contract["externalId"])

    def renew_once(request):
        if request.path == "/admin/renewals":
            vendor.chaos = None
            renewal(contract["externalId"])

    vendor.chaos = renew_once
    during = await gateway.call("subscriptionContract", id=contract["id"])
    vendor.requests.clear()
    assert during == await gateway.call("subscriptionContract", id=contract["id"])
    assert (vendor.chaos, len(vendor.requests)) == (None, 2)


async def test_rows_that_are_ahead_are_not_used_if_the_second_read_fails(gateway, vendor, contract):
    vendor.bill(contract["externalId"])
    vendor.skip(contract["externalId"])

    def renew_and_fail(request):
        if request.path == "/admin/renewals":
            vendor.bill(contract["externalId"])
            vendor.chaos = lambda _: Fault(status=403)

    vendor.chaos = renew_and_fail
    during = await gateway.call("subscriptionContract", id=contract["id"])
    assert (during["nextBillingAt"], during["completedCycles"]) == ("2027-04-15T12:00:00Z", None)
