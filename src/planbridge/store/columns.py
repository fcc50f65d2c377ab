"""The shared metadata, and column types that behave alike on both databases."""

from datetime import UTC, datetime

from sqlalchemy import DateTime, Dialect, MetaData, Text, TypeDecorator

metadata = MetaData()

BinaryText = Text().with_variant(Text(collation="C"), "postgresql")
"""Sorts by code point, whatever the server's locale."""


class Instant(TypeDecorator[datetime]):
    """An aware datetime in UTC. SQLite keeps no offset by itself."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=value.tzinfo or UTC)
