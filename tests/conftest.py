import asyncio
import gc
import itertools
import shutil
from contextlib import AsyncExitStack, ExitStack
from functools import cached_property

import asyncpg
import pytest
from hypothesis import HealthCheck, settings

from planbridge.backends.call_context import CallContext, Role, calling_as
from planbridge.store.database import Database
from planbridge.store.migrate import migrate
from planbridge.testing.gateway import ManualClock, running_gateway
from tests.store.servers import running_pgbouncer, running_postgres

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

_numbers = itertools.count()


def pytest_addoption(parser):
    parser.addoption("--fuzz-examples", type=int, default=10, help="for each root field")
    parser.addoption("--model-lives", type=int, default=20, help="contracts for each database")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test that runs on both databases names them as its parameters."""
    for item in items:
        values = item.callspec.params.values() if hasattr(item, "callspec") else ()
        words = {value for value in values if isinstance(value, str)}
        has_server = {"postgres", "tls_server"} & set(item.fixturenames)
        if "postgresql" in words or (has_server and "sqlite" not in words):
            item.add_marker("postgres")


def pytest_collection_finish():
    """Spares the collector the modules and the tests, which took a tenth of the suite's time."""
    gc.freeze()
    gc.set_threshold(50_000)


async def _migrated(url):
    database = Database(url)
    await migrate(database)
    await database.close()


class Postgres:
    """A real PostgreSQL server that hands out databases. It starts when it is first used."""

    def __init__(self, stack):
        self._stack = stack
        self._has_template = False

    @cached_property
    def _server(self):
        return self._stack.enter_context(running_postgres())

    @property
    def url(self):
        return self._server.url()

    async def create(self, *, migrated=True):
        if migrated and not self._has_template:
            await _migrated(await self._create("migrated", "template1"))
            self._has_template = True
        return await self._create(f"test_{next(_numbers)}", "migrated" if migrated else "template1")

    async def execute(self, *statements):
        connection = await asyncpg.connect(self.url)
        for statement in statements:
            await connection.execute(statement)
        await connection.close()

    async def _create(self, name, template):
        await self.execute(f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY FILE_COPY")
        return self._server.url(name)


@pytest.fixture(scope="session")
def postgres():
    with ExitStack() as stack:
        yield Postgres(stack)


@pytest.fixture(scope="session")
def pgbouncer(postgres):
    with running_pgbouncer(postgres.url) as pgbouncer:
        yield pgbouncer


@pytest.fixture
async def pooled_url(postgres, pgbouncer):
    """A new, migrated database behind PgBouncer in transaction mode."""
    return pgbouncer.url_for(await postgres.create())


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    path = tmp_path_factory.mktemp("sqlite") / "template.db"
    asyncio.run(_migrated(f"sqlite:///{path}"))
    return path


@pytest.fixture
def new_sqlite(sqlite_template, tmp_path):
    """Makes the URL of another empty, migrated SQLite database."""
    return lambda: f"sqlite:///{shutil.copy(sqlite_template, tmp_path / f'{next(_numbers)}.db')}"


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, new_sqlite, postgres):
    if request.param == "sqlite":
        return new_sqlite()
    with asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
        return runner.run(postgres.create())


@pytest.fixture
def clock():
    return ManualClock()


@pytest.fixture
async def start_gateway(new_sqlite):
    """`await start_gateway(shop=FluidSimulator())`. With no backend named, it has `local`.

    `database` is a URL (a new SQLite by default); `clock` and `config` are `running_gateway`'s.
    """
    async with AsyncExitStack() as stack:

        async def start(*, database=None, clock=None, config=None, **backends):
            options = {"config": config} | ({"clock": clock} if clock else {})
            backends = backends or {"local": {"kind": "local"}}
            gateway = running_gateway(database or new_sqlite(), backends, **options)
            return await stack.enter_async_context(gateway)

        yield start


@pytest.fixture
def call():
    """The context for a test that calls a backend itself. It is a merchant's, until changed."""
    context = CallContext(Role.MERCHANT)
    with calling_as(context):
        yield context
