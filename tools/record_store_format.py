"""Records a database of the current store format, and its answers, under formats/REVISION.

Run it once when a release has a new format: `python -m tools.record_store_format`.
"""

import asyncio
import json
import re
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

from planbridge.sandbox.base import Fault
from planbridge.sandbox.confio import ConfioSimulator
from planbridge.sandbox.loopback import serve
from planbridge.store.migrate import REVISIONS
from planbridge.testing.documents import document
from planbridge.testing.gateway import ManualClock, running_gateway
from tests.inputs import ADDRESS, MONTHLY, cart_input, contract_input, plan_input, usd
from tests.store.format_shop import FORMATS, backends, webhooks_to
from tools.format_sample import READS, add_history
from tools.postgres import postgres_server, programs

EVERY_TERM = {
    "name": "Mensual \u00f1",
    "deliveryInterval": {"count": 2, "unit": "WEEK"},
    "price": usd("19.99"),
    "firstPrice": usd("1"),
    "discounts": [{"type": "PERCENTAGE", "value": "12.5", "afterCycle": 1}],
    "trial": {"count": 16, "unit": "DAY"},
    "minCycles": 2,
    "maxCycles": 24,
    "minimumTerm": MONTHLY,
    "skipping": {"allowed": True, "max": 3},
    "volume": {"interval": MONTHLY, "split": True},
    "variants": {"ids": ["2001"]},
    "markets": {"all": True},
    "depositVariantId": "2005",
}


async def fill(database):
    """Returns requests that the filled database answers with no vendor, and their answers."""
    clock, repeatable = ManualClock(), []
    vendors = backends(clock)
    async with (
        serve(ConfioSimulator(clock)) as refuses_all,
        running_gateway(database, vendors, clock=clock, config=webhooks_to(refuses_all)) as gateway,
    ):

        async def keyed(field, **arguments):
            arguments["idempotencyKey"] = f"key-{len(repeatable)}"
            repeatable.append((field, arguments))
            payload = await gateway.call(field, **arguments)
            return next(v for k, v in payload.items() if k not in ("userErrors", "warnings"))

        terms = plan_input(**EVERY_TERM) | {"description": "All of it", "isDefault": True}
        plan = await keyed("subscriptionPlanCreate", input=terms)
        option = plan["options"][0]["id"]
        await keyed("planOptionCreate", planId=plan["id"], input={"billingInterval": MONTHLY})
        order = contract_input(
            optionId=option,
            nextBillingAt=None,
            deliveryPrice=usd("4"),
            paymentMethodId="pm_1",
            attributes=[{"key": "gift", "value": "yes"}],
        )
        billed, ended = [await keyed("subscriptionContractCreate", input=order) for _ in "12"]
        await gateway.ok(
            "subscriptionContractRecordBilling", id=billed["id"], cycle=1, outcome="SUCCEEDED"
        )
        await keyed("subscriptionContractSkip", id=billed["id"])
        await gateway.ok("subscriptionContractCancel", id=ended["id"], reason="Moved")
        cart = await keyed("cartCreate", input=cart_input(option, deliveryAddress=ADDRESS))
        await gateway.ok("cartSubscribe", cartId=cart["id"])
        for backend in ("supercycle", "confio"):
            await keyed(
                "subscriptionPlanCreate", backend=backend, input=plan_input(price=usd("20"))
            )
        vendors["confio"].inject(Fault(status=504), method="POST")
        await keyed("subscriptionPlanCreate", backend="confio", input=plan_input(price=usd("30")))

        await add_history(gateway)

        requests = [
            *READS,
            *repeatable,
            ("cartSubscribe", {"cartId": cart["id"]}),
            ("subscriptionPlans", {"backends": ["local", "supercycle"]}),
            ("subscriptionOffer", {"productId": "1001", "variantId": "2001"}),
            ("subscriptionContracts", {"backends": ["local"]}),
            (
                "subscriptionContracts",
                {
                    "backends": ["local"],
                    "filter": {"customerId": "7", "dueBefore": "2030-01-01T00:00:00Z"},
                },
            ),
        ]
        answers = []
        for field, variables in requests:
            query = document(field, tuple(variables))
            answer = await gateway.execute(query, variables)
            answers.append({"query": query, "variables": variables, "answer": answer})
        return answers


def save(name, database, dump):
    folder = FORMATS / REVISIONS[-1]
    folder.mkdir(parents=True, exist_ok=True)
    lines = map(json.dumps, asyncio.run(fill(database)))
    with (folder / f"{name}.jsonl").open("x") as answers:  # a recorded format is never rewritten
        answers.write("\n".join(lines) + "\n")
    (folder / f"{name}.sql").write_text(dump())


def main():
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "store.db")

        def dump_sqlite():
            with closing(sqlite3.connect(path)) as connection:
                return "\n".join(connection.iterdump()) + "\n"

        save("sqlite", f"sqlite:///{path}", dump_sqlite)
        with postgres_server() as server:

            def dump_postgresql():
                command = [programs() / "pg_dump", "--inserts", "--no-owner", server.url()]
                text = subprocess.check_output(command, text=True)
                return re.sub(r"(?m)^(--.*|\\.*|SET .*|SELECT pg_catalog.*)?\n", "", text)

            save("postgresql", server.url(), dump_postgresql)


if __name__ == "__main__":
    main()
