"""Strawberry types. They describe domain values, which the resolvers return as they are."""
