import pytest
from playwright.async_api import expect

from planbridge.sandbox.base import Fault

pytestmark = pytest.mark.asyncio(loop_scope="module")

TITLES = ["Local store", "Supercycle", "Confío Pagos", "Reorder", "Appstle", "Fluid"]
MARKUP = '<img src="x" onerror="alert(1)"><b>&amp;'


async def visit(page, demo):
    await page.goto(demo.url)
    await expect(page.locator("#offers h3")).to_have_text(TITLES)


def card(page, title):
    return page.get_by_role("region", name=title)


def option(page, title, label):
    return card(page, title).locator("label", has_text=label)


async def expect_charges(area, *charges):
    await expect(area.locator(".charges li")).to_have_text([day + sum for day, sum in charges])


async def add_coffee_plan(page, demo, name, **terms):
    query = """mutation($input: SubscriptionPlanInput!) {
      subscriptionPlanCreate(input: $input) { userErrors { message } }
    }"""
    options = [{"billingInterval": {"count": 5, "unit": "DAY"}, **terms}]
    plan = {"name": name, "products": [{"productId": "1001"}], "options": options}
    answer = await page.request.post(
        f"{demo.url}/graphql",
        data={"query": query, "variables": {"input": plan}},
        headers={"authorization": f"Bearer {demo.key}"},
    )
    assert await answer.json() == {"data": {"subscriptionPlanCreate": {"userErrors": []}}}


async def lose_the_next_answer(page):
    async def lose(route):
        await route.fetch()
        await route.abort()

    await page.route("**/graphql", lose, times=1)


async def test_one_anonymous_query_prices_a_product_on_six_backends(page, demo):
    await visit(page, demo)
    await expect(page.locator("#shop-view")).to_contain_text("vendors here are simulators")
    await expect(page.locator("#account-status")).to_contain_text("None yet")
    await expect(option(page, "Local store", "Every month")).to_contain_text(
        "$17.99Save $2.00 each time"
    )
    await expect(option(page, "Local store", "Every 2 weeks")).to_contain_text(
        "Save $5.00 to start, $3.00 later"
    )
    await expect(option(page, "Confío Pagos", "Every month")).to_contain_text("COP 69,900.00")
    await option(page, "Reorder", "Every month").click()
    await expect_charges(
        card(page, "Reorder"),
        *[("Jan 15, 2027", "$15.99"), ("Feb 15, 2027", "$19.99"), ("Mar 15, 2027", "$19.99")],
    )

    requests = []
    page.on("request", lambda request: requests.append(request))
    await page.get_by_label("Green tea, 100 g").check()
    await expect(option(page, "Local store", "Every month")).to_contain_text("$9.04Save $1.01")
    await expect(page.locator("#offers .charges")).to_have_count(6)
    [request] = requests
    assert "authorization" not in request.headers


async def test_a_shopper_subscribes_skips_pauses_resumes_and_cancels_by_keyboard(page, demo):
    sent = []
    page.on("request", lambda request: sent.append(str(request.headers)))
    page.on("dialog", lambda dialog: dialog.accept())
    await visit(page, demo)
    row = page.locator("#contracts > li")

    async def tab_to(name, button=None):
        target = page.get_by_role("button", name=name) if button is None else button
        for _ in range(10):
            await page.keyboard.press("Tab")
            if await target.evaluate("element => element === document.activeElement"):
                return
        pytest.fail(f"Tab does not reach {name}")

    async def press(name, status):
        await tab_to(name)
        await page.keyboard.press("Enter")
        await expect(page.get_by_role("status")).to_have_text(status)

    await tab_to("the product", page.get_by_label("House coffee, 250 g"))
    await page.keyboard.press("ArrowRight")
    await expect(card(page, "Local store")).to_contain_text("$48.60")
    await press("Subscribe", "Subscribed.")
    await expect(row).to_contain_text("House coffee, 1 kg")
    await expect_charges(row, *[(f"{month} 15, 2027", "$48.60") for month in ("Jan", "Feb", "Mar")])
    await press("Skip next", "Skipped one charge.")
    await expect_charges(row, *[(f"{month} 15, 2027", "$48.60") for month in ("Feb", "Mar", "Apr")])
    await press("Pause", "Paused.")
    await expect(row.locator(".badge")).to_have_text("paused")
    await press("Resume", "Resumed.")
    await expect(row.locator(".badge")).to_have_text("active")
    await press("Cancel", "Cancelled.")
    await page.reload()
    await expect(row.locator(".badge")).to_have_text("cancelled")
    await expect(row.get_by_role("button")).to_have_count(0)
    assert demo.key not in "".join(sent) + await page.content()


async def test_a_retry_after_a_lost_answer_neither_subscribes_nor_skips_twice(page, demo):
    await visit(page, demo)
    await expect(page.locator("#account-status")).to_contain_text("None yet")
    for name, status in [("Subscribe", "Subscribed."), ("Skip next", "Skipped one charge.")]:
        await lose_the_next_answer(page)
        await page.get_by_role("button", name=name).click()
        await expect(page.get_by_text("The shop did not answer")).to_be_visible()
        await page.get_by_role("button", name=name).click()
        await expect(page.get_by_role("status")).to_have_text(status)
    await page.reload()
    await expect(page.locator("#contracts time")).to_have_text(
        ["Feb 15, 2027", "Mar 15, 2027", "Apr 15, 2027"]
    )


async def test_a_double_click_skips_one_charge(page, demo):
    await visit(page, demo)
    await page.get_by_role("button", name="Subscribe").click()
    await page.get_by_role("button", name="Skip next").hover()
    for click_count in (1, 2):  # the first is answered before the second lands
        await page.mouse.down(click_count=click_count)
        await page.mouse.up(click_count=click_count)
        await expect(page.get_by_role("status")).to_have_text("Skipped one charge.")
    await expect(page.locator('#contracts [aria-busy="true"]')).to_have_count(0)
    await expect(page.locator("#contracts time").first).to_have_text("Feb 15, 2027")


async def test_a_refusal_is_shown_beside_its_subscription(page, demo):
    page.on("dialog", lambda dialog: dialog.accept())
    await visit(page, demo)
    await page.get_by_label("Espresso machine, Steel").check()
    await expect(card(page, "Local store")).to_contain_text("at least $96.00 in all")
    await page.get_by_role("button", name="Subscribe").click()
    await page.get_by_role("button", name="Cancel").click()
    await expect(page.locator("#contracts").get_by_role("alert")).to_contain_text("minimum")
    await expect(page.locator("#contracts .badge")).to_have_text("active")


async def test_a_failed_backend_or_quote_spoils_only_its_own_card(page, demo):
    demo.sandbox.fluid.chaos = lambda _: Fault(status=403)
    euros = {"amount": "1", "currencyCode": "EUR"}
    await add_coffee_plan(page, demo, "Starts in euros", firstPrice=euros)
    await visit(page, demo)
    await expect(card(page, "Fluid")).to_contain_text("No offer could be read.")
    await expect(page.locator("#offers .charges")).to_have_count(5)
    await option(page, "Local store", "Starts in euros").click()
    await expect(card(page, "Local store")).to_contain_text("basePrice must be in EUR")
    await expect(page.locator("#offers .charges")).to_have_count(4)


async def test_markup_stays_text_and_amounts_stay_exact(page, demo):
    price = {"amount": "90071992547409.93", "currencyCode": "USD"}  # a double ends in .94
    await add_coffee_plan(page, demo, MARKUP, price=price)
    await visit(page, demo)
    await expect(option(page, "Local store", MARKUP)).to_contain_text("$90,071,992,547,409.93")
    await expect(page.locator("main img")).to_have_count(0)

    savings = await page.evaluate(
        """async (pairs) => {
          const { saving } = await import("./storefront/money.js");
          const usd = (amount) => ({ amount, currencyCode: "USD" });
          return pairs.map(([usual, paid]) => saving(usd(usual), usd(paid))?.amount);
        }""",
        [["0.30", "0.10"], ["90071992547409.94", "0.01"], ["5", "4.995"], ["9", "2"], ["1", "2"]],
    )
    assert savings == ["0.20", "90071992547409.93", "0.005", "7", None]


async def test_the_matrix_shows_what_each_backend_declares(page, demo):
    await visit(page, demo)
    await page.get_by_role("link", name="Capabilities").click()
    await expect(page.get_by_role("columnheader")).to_have_text(["Capability", *TITLES])
    await expect(page.locator("#offers")).to_be_hidden()
    cells = page.locator("tr", has_text="subscriptionContractSkip").locator("td")
    await expect(cells).to_have_class(["NATIVE", "NONE", "NONE", "NONE", "NATIVE", "NATIVE"])
    await cells.nth(3).get_by_text("No", exact=True).press("Enter")
    await expect(cells.nth(3).get_by_text("signed in to Medusa")).to_be_visible()


async def test_both_views_fit_a_narrow_screen(page, demo):
    await page.set_viewport_size({"width": 320, "height": 640})
    await add_coffee_plan(page, demo, "W" * 200)
    await visit(page, demo)
    await page.get_by_role("button", name="Subscribe").click()
    await expect(page.locator("#contracts > li")).to_have_count(1)
    assert await page.evaluate("document.documentElement.scrollWidth") <= 320
    await page.get_by_role("link", name="Capabilities").click()
    await expect(page.get_by_role("table")).to_be_visible()
    assert await page.evaluate("document.documentElement.scrollWidth") <= 320
