"""The HTTP application: the GraphQL endpoint, authentication, health, metrics and pages."""
