"""One GraphQL schema for subscription commerce."""
