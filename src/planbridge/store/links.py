"""Which products a plan is sold on, for a vendor that does not know products."""

from collections.abc import Collection, Iterable

from sqlalchemy import Boolean, Column, ColumnElement, Index, Table, Text, delete, select

from planbridge.domain.plans import PlanProduct
from planbridge.store.columns import BinaryText, metadata
from planbridge.store.database import Database

product_links = Table(
    "product_links",
    metadata,
    Column("backend", Text, primary_key=True),
    Column("plan_id", BinaryText, primary_key=True),
    Column("product_id", BinaryText, primary_key=True),
    Column("variant_id", BinaryText, primary_key=True),  # empty for the whole product
    Column("is_default", Boolean),
    Index("ix_product_links_product", "backend", "product_id"),
)
_c = product_links.c

LinksByPlan = dict[str, tuple[PlanProduct, ...]]


class ProductLinks:
    def __init__(self, database: Database, backend: str) -> None:
        self._database = database
        self._backend = backend

    async def of_plans(self, plan_ids: Collection[str]) -> LinksByPlan:
        return await self._select(_c.plan_id.in_(plan_ids))

    async def to_products(self, product_ids: Collection[str]) -> LinksByPlan:
        """Only the links to these products, not the plans' other links."""
        return await self._select(_c.product_id.in_(product_ids))

    async def add(self, plan_id: str, products: Iterable[PlanProduct]) -> None:
        async with self._database.write() as connection:
            for link in products:
                flag = {"is_default": link.is_default}
                insert = self._database.insert(product_links).values(
                    self._key(plan_id, link) | flag
                )
                await connection.execute(
                    insert.on_conflict_do_update(product_links.primary_key, set_=flag)
                )

    async def remove(self, plan_id: str, products: Iterable[PlanProduct]) -> None:
        async with self._database.write() as connection:
            for link in products:
                await connection.execute(
                    delete(product_links).filter_by(**self._key(plan_id, link))
                )

    def _key(self, plan_id: str, link: PlanProduct) -> dict[str, object]:
        return {
            "backend": self._backend,
            "plan_id": plan_id,
            "product_id": link.product_id,
            "variant_id": link.variant_id or "",
        }

    async def _select(self, condition: ColumnElement[bool]) -> LinksByPlan:
        query = select(product_links).where(_c.backend == self._backend, condition)
        found: dict[str, list[PlanProduct]] = {}
        async with self._database.read() as connection:
            for row in await connection.execute(query.order_by(*product_links.primary_key)):
                link = PlanProduct(row.product_id, row.variant_id or None, row.is_default)
                found.setdefault(row.plan_id, []).append(link)
        return {plan_id: tuple(links) for plan_id, links in found.items()}
