import asyncio
import json
import socket
import sqlite3
import sys
from contextlib import AsyncExitStack, closing, suppress

import pytest

from planbridge.sandbox.appstle import AppstleSimulator
from planbridge.sandbox.loopback import serve
from tests.server.processes import (
    CREATE,
    PLANS,
    launched,
    planbridge,
    samples,
    serving,
    until,
    write_config,
)
from tests.store.servers import running_postgres

pytestmark = pytest.mark.long


def refuses_connections(url):
    with socket.socket() as client:
        return client.connect_ex((url.host, url.port)) != 0


async def test_with_no_file_it_serves_local_on_sqlite_and_holds_only_what_it_needs(tmp_path):
    script = (
        "import gc, json, sys, planbridge.cli\n"
        "try: planbridge.cli.main()\n"
        "finally: open('held', 'w').write(json.dumps([gc.get_freeze_count(), *sys.modules]))"
    )
    async with serving(tmp_path, command=[sys.executable, "-c", script]) as gateway:
        read = await gateway.http.post("/graphql", json={"query": PLANS})
        write = await gateway.http.post(
            "/graphql", json={"query": CREATE, "variables": {"name": "A"}}
        )
        assert await gateway.stop() == 0

    assert read.json() == {"data": {"subscriptionPlans": {"nodes": []}}}
    assert "UNAUTHENTICATED" in write.text
    assert (tmp_path / "planbridge.db").exists()
    assert gateway.events("no_api_keys")
    frozen, *modules = json.loads((tmp_path / "held").read_text())
    assert frozen > 0
    assert {"uvloop", "httptools"} <= set(modules)
    assert not {"alembic", "opentelemetry", "planbridge.sandbox", "rich"} & set(modules)


@pytest.mark.parametrize("workers", [1, 2])
async def test_sigterm_closes_the_port_and_finishes_a_write_in_flight(
    tmp_path, new_sqlite, workers
):
    shop, arrived, release = AppstleSimulator(), asyncio.Event(), asyncio.Event()

    async def held(scope, receive, send):
        arrived.set()
        await release.wait()
        await shop(scope, receive, send)

    async with serve(held) as url:
        write_config(tmp_path, new_sqlite(), {"shop": shop.settings(url) | {"timeout_seconds": 90}})
        async with serving(tmp_path, "--workers", workers) as gateway:
            write = asyncio.create_task(gateway.execute(CREATE, name="Coffee", key="k"))
            await until(arrived.is_set)
            stopping = asyncio.create_task(gateway.stop())
            await until(lambda: refuses_connections(gateway.http.base_url))
            release.set()
            assert (await write)["data"]["subscriptionPlanCreate"]["userErrors"] == []
            assert await stopping == 0
    assert [line["event"] for line in gateway.events()] == ["listening", "request", "stopped"]
    assert not list(tmp_path.glob("planbridge-metrics-*"))


async def test_a_request_that_outlasts_drain_seconds_is_cut_off(tmp_path, new_sqlite):
    arrived = asyncio.Event()

    async def silent(scope, receive, send):
        arrived.set()
        await asyncio.Event().wait()

    async with serve(silent) as url:
        shop = AppstleSimulator().settings(url) | {"timeout_seconds": 600}
        write_config(tmp_path, new_sqlite(), {"shop": shop}, drain_seconds=1)
        async with serving(tmp_path) as gateway:
            write = asyncio.create_task(gateway.execute(CREATE, name="Coffee", key="k"))
            await until(arrived.is_set)
            assert await gateway.stop() == 0
            await asyncio.gather(write, return_exceptions=True)
    assert [line["outcome"] for line in gateway.events("request")] == ["cancelled"]


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
async def test_replicas_that_start_at_once_migrate_safely_and_share_keys(tmp_path, postgres, kind):
    empty = "sqlite:///new.db" if kind == "sqlite" else await postgres.create(migrated=False)
    write_config(tmp_path, empty)
    async with AsyncExitStack() as stack:
        replicas = [
            await stack.enter_async_context(launched(tmp_path, "--workers", workers))
            for workers in (2, 1)
        ]
        await asyncio.gather(*(replica.listening() for replica in replicas))
        answers = await asyncio.gather(
            *(
                replica.execute(CREATE, name=f"Plan {number % 5}", key=f"key {number % 5}")
                for number in range(10)
                for replica in replicas
            )
        )
        listed = await replicas[1].execute(PLANS)
    assert len({answer["data"]["subscriptionPlanCreate"]["plan"]["id"] for answer in answers}) == 5
    assert len(listed["data"]["subscriptionPlans"]["nodes"]) == 5


async def test_workers_add_up_their_metrics_are_replaced_and_end_with_the_supervisor(
    tmp_path, new_sqlite
):
    write_config(tmp_path, new_sqlite())
    async with serving(tmp_path, "--workers", 2) as gateway:
        first, second = gateway.workers()
        for resting in (first, second):  # so that each is sure to answer some
            resting.suspend()
            for _ in range(3):
                await gateway.execute(PLANS)
            resting.resume()
        first.kill()
        await until(lambda: gateway.events("worker_replaced"))
        text = (await gateway.http.get("/metrics")).text
        assert samples(text, "planbridge_requests_total") == {("query", "ok"): 6}
        assert samples(text, "planbridge_request_duration_seconds_count") == {("query",): 6}

        await until(lambda: len(gateway.workers()) == 2)
        gateway.process.kill()
        await until(lambda: refuses_connections(gateway.http.base_url))


async def test_workers_share_a_vendors_rate_limit(tmp_path, new_sqlite):
    shop = AppstleSimulator()
    async with serve(shop) as url:
        settings = shop.settings(url) | {"requests_per_minute": 10, "cache_seconds": 0}
        write_config(tmp_path, new_sqlite(), {"shop": settings})
        async with serving(tmp_path, "--workers", 2) as gateway:
            gateway.workers()[0].suspend()
            answers = [await gateway.execute(CREATE, name=f"Plan {n}") for n in range(6)]
    assert len(shop.requests) == 5
    assert "VENDOR_RATE_LIMITED" in str(answers[-1])


@pytest.fixture
def own_postgres():
    with running_postgres() as server:
        yield server


async def test_a_database_outage_fails_readyz_and_heals_without_a_restart(tmp_path, own_postgres):
    write_config(tmp_path, own_postgres.url(), {"local": {"kind": "local", "cache_seconds": 0}})
    async with serving(tmp_path, "--workers", 2) as gateway:
        await gateway.execute(CREATE, name="Before")
        assert await gateway.status("/readyz") == 200

        own_postgres.stop()
        assert (await gateway.status("/readyz"), await gateway.status("/healthz")) == (503, 200)
        assert "VENDOR_UNAVAILABLE" in str(await gateway.execute(CREATE, name="During"))
        doomed, survivor = gateway.workers()
        doomed.kill()
        await until(lambda: len(gateway.events("worker_replaced")) > 1)  # its heir failed to start

        own_postgres.start()
        assert await gateway.status("/readyz") == 200
        await gateway.execute(CREATE, name="After")
        answer = None
        for _ in range(60):
            # The last read is the heir's. The supervisor starts none while it waits on a worker
            # that is suspended, so that one is let go between tries.
            survivor.suspend()
            with suppress(TimeoutError):
                answer = await asyncio.wait_for(gateway.execute(PLANS), 2)
            survivor.resume()
            if answer:
                break
            await asyncio.sleep(0.2)
    plans = answer["data"]["subscriptionPlans"]["nodes"]
    assert plans == [{"name": "Before"}, {"name": "After"}]


async def refusal(folder, *arguments):
    done = await planbridge(folder, "serve", "--port", 0, *arguments)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1), done.stderr
    return done.stderr.strip()


async def test_a_port_in_use_is_one_line_and_no_database_is_made(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        line = await refusal(tmp_path, "--port", port)
    assert line == f"Port {port} is in use. Stop what is using it, or pick another with --port."
    assert not list(tmp_path.iterdir())


async def test_an_unreachable_database_is_one_line_without_its_password(tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        write_config(tmp_path, f"postgresql://me:hunter2@127.0.0.1:{closed.getsockname()[1]}/shop")
        line = await refusal(tmp_path)
    assert line.startswith("The PostgreSQL database cannot be reached. Start it")
    assert "hunter2" not in line


async def test_a_newer_database_is_refused_untouched(tmp_path):
    file = tmp_path / "newer.db"
    with closing(sqlite3.connect(file)) as connection:
        connection.executescript("CREATE TABLE planbridge_version AS SELECT '9999' AS version_num")
    before = file.read_bytes()
    write_config(tmp_path, "sqlite:///newer.db")
    assert "has store format 9999" in await refusal(tmp_path, "--workers", 2)
    assert file.read_bytes() == before


async def test_a_migration_that_fails_is_one_line_and_leaves_nothing_behind(tmp_path):
    with closing(sqlite3.connect(tmp_path / "other.db")) as connection:
        connection.executescript("CREATE TABLE claims (mine)")
        write_config(tmp_path, "sqlite:///other.db")
        assert "already has another program's claims" in await refusal(tmp_path)
        assert connection.execute("SELECT name FROM sqlite_master").fetchall() == [("claims",)]


async def test_a_bad_configuration_is_one_line(tmp_path):
    (tmp_path / "planbridge.toml").write_text('databse = "sqlite:///x.db"')
    assert await refusal(tmp_path) == (
        "planbridge.toml: databse: is not a setting. Did you mean database?"
    )
