"""Text that a backend keeps under its own keys, such as the replies of a vendor with no reads."""

from collections.abc import Collection

from sqlalchemy import Column, Table, Text, delete, select

from planbridge.store.columns import BinaryText, metadata
from planbridge.store.database import Database

records = Table(
    "records",
    metadata,
    Column("backend", Text, primary_key=True),
    Column("key", BinaryText, primary_key=True),
    Column("body", Text, nullable=False),
)


class Records:
    def __init__(self, database: Database, backend: str) -> None:
        self._database = database
        self._backend = backend
        self._mine = records.c.backend == backend

    async def get(self, keys: Collection[str]) -> dict[str, str]:
        query = select(records).where(self._mine, records.c.key.in_(keys))
        async with self._database.read() as connection:
            return {row.key: row.body for row in await connection.execute(query)}

    async def page(self, after: str | None, size: int) -> dict[str, str]:
        """In the order of their keys."""
        query = select(records).where(self._mine, records.c.key > (after or ""))
        async with self._database.read() as connection:
            rows = await connection.execute(query.order_by(records.c.key).limit(size))
            return {row.key: row.body for row in rows}

    async def put(self, key: str, body: str) -> None:
        insert = self._database.insert(records).values(backend=self._backend, key=key, body=body)
        async with self._database.write() as connection:
            await connection.execute(
                insert.on_conflict_do_update(records.primary_key, set_={"body": body})
            )

    async def delete(self, key: str) -> None:
        async with self._database.write() as connection:
            await connection.execute(delete(records).where(self._mine, records.c.key == key))
