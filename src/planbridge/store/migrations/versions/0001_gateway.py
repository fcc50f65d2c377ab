"""What the gateway keeps for itself and for vendor backends."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

BinaryText = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
Instant = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "claims",
        sa.Column("backend", sa.Text, primary_key=True),
        sa.Column("caller", sa.Text, primary_key=True),
        sa.Column("key", sa.Text, primary_key=True),
        sa.Column("tag", sa.Text, nullable=False, unique=True),
        sa.Column("operation", sa.Text, nullable=False),
        sa.Column("subject", sa.Text),
        sa.Column("fingerprint", sa.Text, nullable=False),
        sa.Column("result", sa.Text),
        sa.Column("created_at", Instant, nullable=False),
        sa.Column("lease_until", Instant, nullable=False, index=True),
    )
    op.create_table(
        "locks",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("holder", sa.Text, nullable=False),
        sa.Column("lease_until", Instant, nullable=False),
    )
    op.create_table(
        "cache_epochs",
        sa.Column("backend", sa.Text, primary_key=True),
        sa.Column("epoch", sa.BigInteger, nullable=False),
    )
    op.create_table(
        "records",
        sa.Column("backend", sa.Text, primary_key=True),
        sa.Column("key", BinaryText, primary_key=True),
        sa.Column("body", sa.Text, nullable=False),
    )
    op.create_table(
        "product_links",
        sa.Column("backend", sa.Text, primary_key=True),
        sa.Column("plan_id", BinaryText, primary_key=True),
        sa.Column("product_id", BinaryText, primary_key=True),
        sa.Column("variant_id", BinaryText, primary_key=True),
        sa.Column("is_default", sa.Boolean),
        sa.Index("ix_product_links_product", "backend", "product_id"),
    )
