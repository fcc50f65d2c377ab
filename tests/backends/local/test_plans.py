from tests.backends.local.support import discount, every, faults, holds, money

WHOLE_OPTION = {
    "name": " Café ☕ ",
    "billingInterval": every(2),
    "deliveryInterval": every(2, "WEEK"),
    "price": money("25000000.00", "COP"),
    "firstPrice": money("90071992547409.93", "COP"),
    "discounts": [discount("PERCENTAGE", "12.345"), discount("AMOUNT_OFF", "0.01", 3)],
    "trial": every(36, "HOUR"),
    "minCycles": 2,
    "maxCycles": 12,
    "minimumTerm": every(1, "YEAR"),
    "skipping": {"allowed": True, "max": 2},
    "volume": {"interval": every(1), "split": True},
    "variants": {"all": False, "ids": ["v2", "v1"]},
    "markets": {"all": False, "ids": ["co"]},
    "conditions": {"all": False, "ids": ["new"]},
    "depositVariantId": "9007199254740993",
}


async def offered(shop, **target):
    offer = await shop.call("subscriptionOffer", **{"productId": "p1"} | target)
    return offer["scope"], [option["name"] for option in offer["options"]]


async def test_every_field_of_a_plan_reads_back_exactly(shop):
    given = {
        "name": " Beans ",
        "description": "Fresh\nweekly",
        "status": "INACTIVE",
        "isDefault": True,
        "options": [WHOLE_OPTION, {"billingInterval": every(1), "price": money("1000", "JPY")}],
        "products": [
            {"productId": "z", "variantId": "v", "isDefault": False},
            {"productId": "z", "variantId": None, "isDefault": None},
            {"productId": "a", "isDefault": True},
        ],
    }
    payload = await shop.call("subscriptionPlanCreate", input=given)
    assert payload["warnings"] == []
    assert holds(payload["plan"], given | {"productCount": 2, "createdAt": "2027-01-15T12:00:00Z"})
    assert await shop.read_plan(payload["plan"]) == payload["plan"]


async def test_an_update_changes_only_what_it_names(shop, clock):
    plan = await shop.plan(WHOLE_OPTION, description="Old")
    clock.advance(hours=1)
    await shop.ok("subscriptionPlanUpdate", id=plan["id"], input={"description": None})
    changed = {"description": None, "updatedAt": "2027-01-15T13:00:00Z"}
    assert await shop.read_plan(plan) == plan | changed

    [option] = plan["options"]
    await shop.ok("planOptionUpdate", id=option["id"], input={"trial": None, "minCycles": 3})
    changed = {"trial": None, "minCycles": 3, "updatedAt": "2027-01-15T13:00:00Z"}
    assert (await shop.read_plan(plan))["options"] == [option | changed]


async def test_two_updates_of_one_option_in_one_document_each_show_their_own(shop):
    option = await shop.option()
    answer = await shop.client.execute(
        """mutation($id: ID!) {
          a: planOptionUpdate(id: $id, input: {minCycles: 2}) { option { minCycles } }
          b: planOptionUpdate(id: $id, input: {minCycles: 3}) { option { minCycles } }
        }""",
        {"id": option["id"]},
    )
    assert [answer["data"][name]["option"]["minCycles"] for name in "ab"] == [2, 3]


async def test_options_keep_their_order_as_they_come_and_go(shop):
    plan = await shop.plan({"name": "b"}, {"name": "c"})
    given = {"name": "a", "billingInterval": every(1)}
    await shop.ok("planOptionCreate", planId=plan["id"], input=given)
    await shop.ok("planOptionDelete", id=plan["options"][1]["id"])
    assert await offered(shop) == ("PRODUCT", ["b", "a"])


async def test_product_links_are_added_reflagged_and_removed(shop):
    plan = await shop.plan({"name": "a"})
    added = [{"productId": "p1", "isDefault": True}, {"productId": "p2", "variantId": "v"}]
    await shop.ok("subscriptionPlanAddProducts", id=plan["id"], products=added)
    assert holds(await shop.read_plan(plan), {"products": added, "productCount": 2})
    assert await offered(shop, productId="p2", variantId="v") == ("VARIANT", ["a"])

    await shop.ok("subscriptionPlanRemoveProducts", id=plan["id"], products=[{"productId": "p1"}])
    assert holds(await shop.read_plan(plan), {"products": added[1:], "productCount": 1})
    assert await offered(shop) == (None, [])


async def test_a_new_default_plan_replaces_the_old_one(shop):
    first, second = await shop.plan(isDefault=True), await shop.plan(isDefault=True)

    async def flags_after(plan, **changes):
        await shop.ok("subscriptionPlanUpdate", id=plan["id"], input=changes)
        return [(await shop.read_plan(each))["isDefault"] for each in (first, second)]

    assert await flags_after(first, name="Renamed") == [False, True]
    assert await flags_after(first, isDefault=True) == [True, False]
    assert await flags_after(first, isDefault=False) == [False, False]


async def test_a_variants_own_active_plans_replace_the_products(shop):
    await shop.plan({"name": "a"})
    await shop.plan({"name": "b"})
    own = await shop.plan({"name": "own"}, products=[{"productId": "p1", "variantId": "v1"}])
    assert await offered(shop, variantId="v1") == ("VARIANT", ["own"])
    assert await offered(shop, variantId="v2") == await offered(shop) == ("PRODUCT", ["a", "b"])
    await shop.ok("subscriptionPlanUpdate", id=own["id"], input={"status": "INACTIVE"})
    assert await offered(shop, variantId="v1") == ("PRODUCT", ["a", "b"])


async def test_each_offer_of_a_batch_is_narrowed_by_its_own_target(shop):
    limited = [
        {"name": name, name: {"ids": ["x"]}} for name in ("variants", "markets", "conditions")
    ]
    await shop.plan(*limited)
    await shop.plan({"name": "own"}, products=[{"productId": "p2", "variantId": "x"}])
    targets = [
        *({"productId": "p1", name: "x"} for name in ("variantId", "marketId", "conditionId")),
        *({"productId": product} for product in ("p1", "p2")),
        {"productId": "p2", "variantId": "x"},
    ]
    offers = await shop.call("subscriptionOffers", "options { name }", targets=targets)
    names = [[option["name"] for option in offer["options"]] for offer in offers]
    assert names == [["variants"], ["markets"], ["conditions"], [], [], ["own"]]


async def test_a_deleted_plan_leaves_no_offer(shop):
    plan = await shop.plan(isDefault=True)
    assert await shop.ok("subscriptionPlanDelete", id=plan["id"]) == plan["id"]
    assert await offered(shop) == (None, [])
    assert faults(await shop.errors("subscriptionPlanDelete", id=plan["id"])) == [
        ("NOT_FOUND", "id")
    ]


async def test_a_plan_that_contracts_were_made_on_cannot_be_deleted(shop):
    unused, plan = await shop.plan(), await shop.plan()
    await shop.do("Cancel", await shop.contract(optionId=plan["options"][0]["id"]))
    assert faults(await shop.errors("subscriptionPlanDelete", id=plan["id"])) == [
        ("CONFLICT", "id")
    ]
    await shop.ok("subscriptionPlanUpdate", id=plan["id"], input={"status": "ARCHIVED"})
    await shop.ok("subscriptionPlanDelete", id=unused["id"])


async def test_a_contract_keeps_its_terms_when_its_option_changes_or_goes(shop):
    option = await shop.option(discounts=[discount("PERCENTAGE", "10")])
    contract = await shop.contract(optionId=option["id"])
    changes = {"discounts": [], "billingInterval": every(3)}
    await shop.ok("planOptionUpdate", id=option["id"], input=changes)
    await shop.ok("planOptionDelete", id=option["id"])
    assert await shop.read(contract) == contract
    link = await shop.call("subscriptionContract", "option { id }", id=contract["id"])
    assert link == {"option": None}


async def test_subscribers_are_the_contracts_that_have_not_ended(shop):
    plan = await shop.plan({"maxCycles": 1})
    made = [await shop.contract(optionId=plan["options"][0]["id"]) for _ in range(3)]
    await shop.do("Pause", made[0])
    assert await shop.subscribers(plan) == 3
    await shop.pay(made[1], 1)
    await shop.do("Cancel", made[2])
    await shop.do("Cancel", made[2])
    await shop.pay(made[2], 1)
    assert await shop.subscribers(plan) == 1


async def test_two_backends_on_one_database_see_nothing_of_each_other(shop):
    plan = await shop.plan(isDefault=True)
    option_id = plan["options"][0]["id"]
    contract, cart = (
        await shop.contract(optionId=option_id),
        await shop.cart({"optionId": option_id}),
    )
    given = {"name": "Theirs", "isDefault": True}
    theirs = await shop.ok("subscriptionPlanCreate", backend="other", input=given)

    assert (await shop.read_plan(plan))["isDefault"]
    assert await offered(shop, backend="other") == (None, [])
    assert await shop.listed("subscriptionPlans", backends=["other"]) == [theirs["id"]]
    by_product = {"productId": "p1"}
    assert await shop.listed("subscriptionPlans", backends=["other"], filter=by_product) == []
    for filter in ({}, {"customerId": "c1"}, {"status": ["ACTIVE"]}):
        assert await shop.listed("subscriptionContracts", backends=["other"], filter=filter) == []
    for field, mine in (("subscriptionPlan", plan), ("subscriptionContract", contract)):
        where = {"backend": "other", "externalId": mine["externalId"]}
        answer = await shop.client.execute(
            f"query($backend: String, $externalId: String!) {{ found: {field}ByExternalId"
            "(backend: $backend, externalId: $externalId) { id } }",
            where,
        )
        assert answer["data"] == {"found": None}
    errors = await shop.errors("cartSubscribe", backend="other", cartId=cart["id"])
    assert faults(errors) == [("NOT_FOUND", "cartId")]
