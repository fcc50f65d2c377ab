"""Alembic's entry point. `store.migrate` supplies the connection, inside its transaction."""

from alembic import context

context.configure(
    connection=context.config.attributes["connection"],
    version_table="planbridge_version",
    transactional_ddl=True,
)
context.run_migrations()
