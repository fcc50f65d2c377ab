import pytest

from planbridge.sandbox.appstle import AppstleSimulator
from planbridge.sandbox.base import Fault
from tests.cli.support import run_command
from tests.server.processes import CREATE, planbridge, write_config

REQUEST = {"name": "Coffee", "key": "order-\u202e1"}


@pytest.fixture
def shop():
    return AppstleSimulator()


@pytest.fixture
async def gateway(start_gateway, shop, new_sqlite, tmp_path):
    database = new_sqlite()
    gateway = await start_gateway(database=database, shop=shop)
    url = gateway.gateway.config.backends["shop"].base_url
    write_config(tmp_path, database, {"shop": shop.settings(url)})
    return gateway


async def create(gateway):
    return (await gateway.execute(CREATE, REQUEST))["data"]["subscriptionPlanCreate"]


async def lose_a_write(gateway, shop, *, stored):
    shop.inject(Fault(after=stored, drop=True), method="POST")
    assert (await create(gateway))["userErrors"][0]["code"] == "OUTCOME_UNKNOWN"
    [claim] = await gateway.gateway.keys.unknown(gateway.gateway.clock())
    return claim.tag


async def test_a_write_settled_as_failed_is_sent_again(gateway, shop, tmp_path):
    reference = await lose_a_write(gateway, shop, stored=False)
    headings, row = (await run_command(tmp_path, "unknown", "list")).stdout.splitlines()
    listed = dict(zip(headings.split(), row.split(), strict=True))
    assert (listed["REFERENCE"], listed["BACKEND"]) == (reference, "shop")
    assert listed["KEY"] == "order-\\u202e1"

    assert (await run_command(tmp_path, "unknown", "settle", reference, "--failed")).returncode == 0
    assert (await create(gateway))["userErrors"] == []
    assert len(shop.writes) == 2


async def test_a_write_settled_as_found_is_returned_and_not_sent_again(gateway, shop, tmp_path):
    reference = await lose_a_write(gateway, shop, stored=True)
    [plan] = (await gateway.call("subscriptionPlans", "nodes { id externalId }"))["nodes"]

    wrong = await run_command(tmp_path, "unknown", "settle", reference, "--found", "1")
    assert (wrong.returncode, len(wrong.stderr.splitlines())) == (1, 1)
    right = await run_command(
        tmp_path, "unknown", "settle", reference, "--found", plan["externalId"]
    )
    assert right.returncode == 0
    assert (await create(gateway))["plan"] == plan
    assert len(shop.writes) == 1


@pytest.mark.parametrize("options", [[], ["--failed", "--found", "1"]])
async def test_settling_takes_exactly_one_verdict(tmp_path, options):
    done = await run_command(tmp_path, "unknown", "settle", "pb_1", *options)
    assert done.returncode == 2
    assert "either --failed or --found" in done.stderr


async def test_in_the_wrong_folder_it_does_not_say_that_all_is_well(tmp_path):
    done = await planbridge(tmp_path, "unknown", "list")
    assert (done.returncode, done.stdout) == (1, "")
    assert "Check --config" in done.stderr
    assert not list(tmp_path.iterdir())
