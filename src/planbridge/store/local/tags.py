"""Transactions that happen once for each tag."""

from collections.abc import Awaitable, Callable
from datetime import datetime
from typing import TypeVar

import msgspec
from sqlalchemy import delete, select, update
from sqlalchemy.ext.asyncio import AsyncConnection

from planbridge.store.database import Database
from planbridge.store.local.tables import document, tags

T = TypeVar("T")


class Tags:
    def __init__(self, database: Database, backend: str) -> None:
        self._database = database
        self._backend = backend

    async def once(
        self,
        tag: str | None,
        now: datetime,
        kind: type[T],
        write: Callable[[AsyncConnection], Awaitable[T]],
    ) -> T:
        """Commits the tag and the result with the write, or gives the tag's first result."""
        async with self._database.write() as connection:
            if tag is None:
                return await write(connection)
            key = {"backend": self._backend, "tag": tag}
            # Inserted first, so that a concurrent repeat waits here for this transaction's end.
            claim = self._database.insert(tags).values(created_at=now, **key)
            if not await connection.scalar(claim.on_conflict_do_nothing().returning(tags.c.tag)):
                first = await connection.execute(select(tags.c.result).filter_by(**key))
                return msgspec.json.decode(first.scalar_one(), type=kind)
            result = await write(connection)
            await connection.execute(update(tags).filter_by(**key).values(result=document(result)))
            return result

    async def forget(self, before: datetime) -> None:
        old = delete(tags).where(tags.c.backend == self._backend, tags.c.created_at < before)
        async with self._database.write() as connection:
            await connection.execute(old)
