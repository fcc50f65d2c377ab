from tests.inputs import contract_input


async def test_resuming_on_the_date_that_was_next_keeps_the_end_of_the_month(start_gateway):
    gateway = await start_gateway()
    terms = contract_input(nextBillingAt="2099-01-31T12:00:00Z")
    contract = {"id": (await gateway.ok("subscriptionContractCreate", input=terms))["id"]}
    await gateway.ok("subscriptionContractSkip", **contract)
    await gateway.ok("subscriptionContractPause", **contract)
    resumed = await gateway.ok(
        "subscriptionContractResume", nextBillingAt="2099-02-28T12:00:00Z", **contract
    )
    assert resumed["upcomingCycles"][1]["billingAt"] == "2099-03-31T12:00:00Z"
