"""Stateful simulators of the vendors' REST APIs. They import nothing from the adapters."""
