"""The local backend's plans, contracts, carts and tags."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

BinaryText = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
Instant = sa.DateTime(timezone=True)


def _part_of_plan() -> sa.ForeignKey:
    return sa.ForeignKey("local_plans.id", ondelete="CASCADE")


def upgrade() -> None:
    op.create_table(
        "local_plans",
        sa.Column("id", BinaryText, primary_key=True),
        sa.Column("backend", sa.Text, nullable=False),
        sa.Column("status", BinaryText, nullable=False),
        sa.Column("subscribers", sa.BigInteger, nullable=False),
        sa.Column("created_at", Instant, nullable=False),
        sa.Column("updated_at", Instant, nullable=False),
        sa.Column("sort_name", BinaryText, nullable=False),
        sa.Column("folded_name", BinaryText, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("description", sa.Text),
        sa.Column("options", sa.Text, nullable=False),
        sa.Column("products", sa.Text, nullable=False),
        sa.Index("ix_local_plans_backend", "backend", "id"),
        sa.Index("ix_local_plans_status", "backend", "status", "id"),
        sa.Index("ix_local_plans_name", "backend", "sort_name", "id"),
        sa.Index("ix_local_plans_created", "backend", "created_at", "id"),
        sa.Index("ix_local_plans_updated", "backend", "updated_at", "id"),
    )
    op.create_table(
        "local_plan_products",
        sa.Column("product_id", BinaryText, primary_key=True),
        sa.Column("backend", sa.Text, primary_key=True),
        sa.Column("variant_id", BinaryText, primary_key=True),
        sa.Column("plan_id", BinaryText, _part_of_plan(), primary_key=True),
        sa.Index("ix_local_plan_products_plan", "plan_id"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "local_default_plans",
        sa.Column("backend", sa.Text, primary_key=True),
        sa.Column("plan_id", BinaryText, _part_of_plan(), nullable=False),
    )
    op.create_table(
        "local_contracts",
        sa.Column("id", BinaryText, primary_key=True),
        sa.Column("backend", sa.Text, nullable=False),
        sa.Column("status", BinaryText, nullable=False),
        sa.Column("customer_id", BinaryText),
        sa.Column("plan_id", BinaryText, sa.ForeignKey("local_plans.id")),
        sa.Column("due_at", Instant),
        sa.Column("billable_cycle", sa.Integer, nullable=False),
        sa.Column("body", sa.Text, nullable=False),
        sa.Index("ix_local_contracts_backend", "backend", "id"),
        sa.Index("ix_local_contracts_status", "backend", "status", "id"),
        sa.Index("ix_local_contracts_customer", "backend", "customer_id", "id"),
        sa.Index("ix_local_contracts_due", "backend", "due_at", "id"),
        sa.Index("ix_local_contracts_plan", "plan_id", "id"),
    )
    op.create_table(
        "local_carts",
        sa.Column("id", BinaryText, primary_key=True),
        sa.Column("backend", sa.Text, nullable=False),
        sa.Column("contract_id", BinaryText, sa.ForeignKey("local_contracts.id")),
        sa.Column("created_at", Instant, nullable=False),
        sa.Column("body", sa.Text, nullable=False),
    )
    op.create_table(
        "local_tags",
        sa.Column("backend", sa.Text, primary_key=True),
        sa.Column("tag", sa.Text, primary_key=True),
        sa.Column("created_at", Instant, nullable=False),
        sa.Column("result", sa.Text),
        sa.Index("ix_local_tags_created", "backend", "created_at"),
    )
