import pytest

from tests.backends.local.support import Shop


@pytest.fixture
def open_shop(start_gateway, database_url, clock):
    """Starts a gateway on the test's database, with the backends `local` and `other`."""

    async def start(**settings):
        backends = {"local": {"kind": "local", **settings}, "other": {"kind": "local"}}
        config = {"default_backend": "local"}
        return Shop(
            await start_gateway(database=database_url, clock=clock, config=config, **backends)
        )

    return start


@pytest.fixture
async def shop(open_shop):
    return await open_shop()
