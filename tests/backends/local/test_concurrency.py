"""Two gateways on one database."""

import asyncio
from datetime import timedelta

import pytest

from planbridge.domain.carts import CartDraft, CartLineDraft
from planbridge.domain.contracts import Customer
from planbridge.domain.errors import Conflict, Failure, NotFound
from planbridge.domain.plans import OptionChanges, PlanDraft
from tests.backends.local.support import ADDRESS, every, faults, holds
from tests.backends.local.work import DRAFT


@pytest.fixture
async def shops(shop, open_shop):
    """Eight callers, four on each gateway."""
    return [shop, await open_shop()] * 4


async def stored_plan(shop, *options):
    return await shop.backend.get_plan((await shop.plan(*options))["externalId"])


async def test_a_cycle_reported_by_many_counts_once(shop, shops):
    contract = await shop.contract()
    await asyncio.gather(*(each.pay(contract, 1) for each in shops))
    once = {"completedCycles": 1, "nextBillingAt": "2027-02-15T12:00:00Z"}
    assert holds(await shop.read(contract), once)


async def test_concurrent_skips_all_count_up_to_the_limit(shop, shops):
    contract = await shop.contract({"skipping": {"allowed": True, "max": 5}})
    refusals = await asyncio.gather(*(each.refusal("Skip", contract) for each in shops))
    assert sorted(refusals) == [[]] * 5 + [[("CONFLICT", "id")]] * 3
    assert (await shop.read(contract))["nextBillingAt"] == "2027-06-15T12:00:00Z"


async def test_different_changes_to_one_contract_all_stand(shop, shops):
    contract = await shop.contract()
    await asyncio.gather(
        shops[0].do("Update", contract, input={"paymentMethodId": "pm_2"}),
        shops[1].do("Update", contract, input={"deliveryAddress": ADDRESS}),
        shops[2].do("Pause", contract),
        shops[3].pay(contract, 1),
    )
    wanted = {"paymentMethodId": "pm_2", "deliveryAddress": ADDRESS, "completedCycles": 1}
    assert holds(await shop.read(contract), wanted | {"status": "PAUSED"})


async def test_different_changes_to_one_plan_all_stand(shop, shops):
    plan = await shop.plan()
    on_plan, on_option = {"id": plan["id"]}, {"id": plan["options"][0]["id"]}
    await asyncio.gather(
        shops[0].ok("subscriptionPlanUpdate", input={"name": "Tea"}, **on_plan),
        shops[1].ok("subscriptionPlanUpdate", input={"description": "Green"}, **on_plan),
        shops[2].ok("planOptionUpdate", input={"minCycles": 2}, **on_option),
        shops[3].ok("planOptionUpdate", input={"maxCycles": 9}, **on_option),
        shops[4].ok("subscriptionPlanAddProducts", products=[{"productId": "p2"}], **on_plan),
        shops[5].ok("subscriptionPlanAddProducts", products=[{"productId": "p3"}], **on_plan),
        shops[6].ok("planOptionCreate", planId=plan["id"], input={"billingInterval": every(2)}),
        shops[7].contract(optionId=on_option["id"]),
    )
    options = [{"minCycles": 2, "maxCycles": 9}, {"billingInterval": every(2)}]
    wanted = {"name": "Tea", "description": "Green", "productCount": 3, "options": options}
    assert holds(await shop.read_plan(plan), wanted)
    assert await shop.subscribers(plan) == 1


async def test_a_change_is_revalidated_against_the_stored_option(shop):
    stale = await stored_plan(shop)
    await shop.backend.update_option(stale, stale.options[0], OptionChanges(min_cycles=5))
    with pytest.raises(Failure, match="must not exceed maxCycles"):
        await shop.backend.update_option(stale, stale.options[0], OptionChanges(max_cycles=3))


async def test_a_contract_is_not_made_on_an_option_withdrawn_since_it_was_read(shop):
    plan = await shop.plan()
    [stale] = (await shop.backend.get_plan(plan["externalId"])).options
    await shop.ok("subscriptionPlanUpdate", id=plan["id"], input={"status": "ARCHIVED"})
    with pytest.raises(Conflict):
        await shop.backend.create_contract(DRAFT, stale, None)
    await shop.ok("subscriptionPlanDelete", id=plan["id"])
    with pytest.raises(NotFound):
        await shop.backend.create_contract(DRAFT, stale, None)


async def test_of_a_delete_and_a_subscription_exactly_one_wins(shop, shops):
    for _ in range(5):
        plan = await shop.plan()
        given = await shop.contract_input(optionId=plan["options"][0]["id"])
        created, deleted = await asyncio.gather(
            shops[0].errors("subscriptionContractCreate", input=given),
            shops[1].errors("subscriptionPlanDelete", id=plan["id"]),
        )
        assert faults(created + deleted) in (
            [("CONFLICT", "id")],
            [("NOT_FOUND", "input.optionId")],
        )


async def test_of_many_new_default_plans_one_is_left(shop, shops):
    await asyncio.gather(*(each.plan(isDefault=True) for each in shops))
    page = await shop.call("subscriptionPlans", "nodes { isDefault }")
    assert sorted(plan["isDefault"] for plan in page["nodes"]) == [False] * 7 + [True]


async def test_a_cart_checked_out_by_many_is_one_contract(shop, shops):
    plan = await shop.plan()
    cart = await shop.cart({"optionId": plan["options"][0]["id"]})
    made = await asyncio.gather(*(each.ok("cartSubscribe", cartId=cart["id"]) for each in shops))
    assert [contract["id"] for contract in made] == await shop.listed("subscriptionContracts") * 8
    assert await shop.subscribers(plan) == 1


async def test_a_repeated_tag_gives_the_first_result_and_writes_nothing(shop, shops):
    async def repeated(write):
        first, *repeats = await asyncio.gather(*(write(each.backend) for each in shops))
        assert repeats == [first] * 7
        return first.value

    [terms] = (await stored_plan(shop)).options
    plan = await repeated(lambda backend: backend.create_plan(PlanDraft(name="Tea"), "a"))
    option = await repeated(lambda backend: backend.create_option(plan, terms, "b"))
    contract = await repeated(lambda backend: backend.create_contract(DRAFT, option, "c"))
    skipped = await repeated(lambda backend: backend.skip_contract(contract, "d"))
    line = CartLineDraft(product_id="p", variant_id="v")
    cart = CartDraft(customer=Customer(id="c"), lines=(line,))
    await repeated(lambda backend: backend.create_cart(cart, {}, "e"))

    stored = await shop.backend.get_plan(plan.external_id)
    assert (stored.options, stored.subscriber_count, skipped.period) == ((option,), 1, 1)
    cancelled = await shop.backend.cancel_contract(contract, None, override_minimum=True)
    assert (await shop.backend.skip_contract(contract, "d")).value == skipped
    assert await shop.backend.get_contract(contract.external_id) == cancelled.value


async def test_a_tag_is_free_after_a_refusal_or_once_it_is_forgotten(shop, clock):
    backend, [option] = shop.backend, (await stored_plan(shop)).options
    with pytest.raises(Failure):
        await backend.create_contract(DRAFT, None, "t")
    first = await backend.create_contract(DRAFT, option, "t")
    await backend.forget_tags(clock())
    await shop.client.gateway.backends["other"].forget_tags(clock() + timedelta(days=1))
    assert await backend.create_contract(DRAFT, option, "t") == first
    await backend.forget_tags(clock() + timedelta(seconds=1))
    assert await backend.create_contract(DRAFT, option, "t") != first
