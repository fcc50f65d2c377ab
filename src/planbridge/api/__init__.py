"""The GraphQL schema, its thin resolvers, its limits and its executor."""
