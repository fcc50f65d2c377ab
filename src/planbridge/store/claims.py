"""Idempotency keys, claimed before a write is sent."""

from dataclasses import asdict, dataclass
from datetime import datetime

from sqlalchemy import Column, Table, Text, delete, select, update

from planbridge.store.columns import Instant, metadata
from planbridge.store.database import Database

claims = Table(
    "claims",
    metadata,
    Column("backend", Text, primary_key=True),
    Column("caller", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("tag", Text, nullable=False, unique=True),
    Column("operation", Text, nullable=False),
    Column("subject", Text),
    Column("fingerprint", Text, nullable=False),
    Column("result", Text),
    Column("created_at", Instant, nullable=False),
    Column("lease_until", Instant, nullable=False, index=True),
)


@dataclass(frozen=True)
class Claim:
    """Done once it has a result; else in progress until its lease ends, and unknown after that."""

    backend: str
    caller: str
    key: str
    tag: str
    """Random. It travels to the backend with the write, and names the claim to an operator."""
    operation: str
    subject: str | None
    """The external id of the plan, contract or cart that the write acts on."""
    fingerprint: str
    created_at: datetime
    lease_until: datetime
    """For a claim that is done, when it was done."""
    result: str | None = None


class Claims:
    def __init__(self, database: Database) -> None:
        self._database = database

    async def take(self, claim: Claim) -> Claim:
        """Stores the claim unless its key is taken. Returns whichever claim holds the key."""
        insert = self._database.insert(claims).values(asdict(claim))
        # An update that changes nothing makes RETURNING give the row that was already there.
        upsert = insert.on_conflict_do_update(claims.primary_key, set_={"key": claims.c.key})
        async with self._database.write() as connection:
            return Claim(**(await connection.execute(upsert.returning(claims))).one()._asdict())

    async def get(self, tag: str) -> Claim | None:
        async with self._database.read() as connection:
            row = (await connection.execute(select(claims).where(claims.c.tag == tag))).first()
        return Claim(**row._asdict()) if row else None

    async def lease(self, tag: str, until: datetime) -> None:
        await self._update_open(tag, lease_until=until)

    async def finish(self, tag: str, result: str, now: datetime) -> None:
        """The first result stands."""
        await self._update_open(tag, result=result, lease_until=now)

    async def release(self, tag: str) -> None:
        async with self._database.write() as connection:
            await connection.execute(
                delete(claims).where(claims.c.tag == tag, claims.c.result.is_(None))
            )

    async def unknown(self, now: datetime) -> list[Claim]:
        query = select(claims).where(claims.c.result.is_(None), claims.c.lease_until <= now)
        async with self._database.read() as connection:
            rows = await connection.execute(query.order_by(claims.c.created_at))
            return [Claim(**row._asdict()) for row in rows]

    async def forget(self, done_before: datetime) -> None:
        """An unknown claim is never forgotten: that would let its write be sent again."""
        old = claims.c.result.is_not(None), claims.c.lease_until < done_before
        async with self._database.write() as connection:
            await connection.execute(delete(claims).where(*old))

    async def _update_open(self, tag: str, **values: object) -> None:
        async with self._database.write() as connection:
            await connection.execute(
                update(claims).where(claims.c.tag == tag, claims.c.result.is_(None)).values(values)
            )
