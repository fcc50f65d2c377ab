from planbridge.sandbox.base import Fault
from tests.inputs import codes, every

LOST = Fault(after=True, status=504)


async def test_an_interval_whose_reply_was_lost_leaves_the_date(gateway, shop, new_contract):
    contract = await new_contract(nextBillingAt="2027-06-01T09:00:00Z")
    change = {"id": contract["id"], "input": {"billingInterval": every(1, "WEEK")}}
    shop.inject(LOST, path="billing-interval")
    assert codes(await gateway.errors("subscriptionContractUpdate", **change)) == [
        "OUTCOME_UNKNOWN"
    ]
    repeated = await gateway.ok("subscriptionContractUpdate", **change)
    assert repeated["nextBillingAt"] == "2027-06-01T09:00:00Z"


async def test_an_early_cancel_says_that_the_minimum_may_be_gone(gateway, shop, new_contract):
    contract = await new_contract(minCycles=3)
    shop.inject(LOST, path="min-cycles")
    [error] = await gateway.errors("subscriptionContractCancel", id=contract["id"])
    assert "not cancelled, and its minimum of 3 cycles may be gone" in error["message"]
