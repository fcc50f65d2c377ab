"""Tables, migrations and repositories, on SQLite or PostgreSQL. All SQL lives here."""
