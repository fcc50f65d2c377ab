import asyncio
from contextlib import aclosing

from planbridge.store.database import Database
from planbridge.store.epochs import Epochs


async def test_postgresql_gives_notice_of_a_write_without_a_poll(postgres):
    url = await postgres.create()
    here, there = Database(url), Database(url)
    async with asyncio.timeout(60), aclosing(Epochs(there).watch(poll_seconds=3600)) as updates:
        assert await anext(updates) == {}
        await Epochs(here).advance("shop")
        assert await anext(updates) == {"shop": 1}
    await here.close()
    await there.close()
