"""The two databases that the store's cases run on."""

import asyncio
from contextlib import contextmanager

import asyncpg

from tools.postgres import postgres_server

KINDS = ("sqlite", "postgresql")


def each_database(options, folder, report):
    """Its kind, its title, and a context that starts it."""
    both = ("sqlite", "SQLite", _sqlite(folder)), ("postgresql", "PostgreSQL", _postgresql(report))
    return [each for each in both if each[0] in options.databases]


@contextmanager
def _sqlite(folder):
    """Yields a function that puts a shop in a new database and returns its URL."""

    def loaded(shop, name):
        url = f"sqlite:///{folder / name}.db"
        asyncio.run(shop.load(url))
        return url

    yield loaded


@contextmanager
def _postgresql(report):
    with postgres_server() as server:

        def loaded(shop, name):
            asyncio.run(_sql(server.url(), f"CREATE DATABASE {name}"))
            url = server.url(name)
            asyncio.run(shop.load(url))
            # What the server would soon do by itself, in the middle of the timing.
            asyncio.run(_sql(url, "VACUUM ANALYZE", "CHECKPOINT"))
            return url

        [version] = asyncio.run(_sql(server.url(), "SHOW server_version"))
        report.setup["PostgreSQL"] = f"{version}, default settings"
        yield loaded


async def _sql(url, *statements):
    connection = await asyncpg.connect(url)
    try:
        return [await connection.fetchval(statement) for statement in statements]
    finally:
        await connection.close()
