"""A simulator of Reorder 1.1, the subscription plugin, and the Medusa routes around it."""

from planbridge.sandbox.reorder.simulator import ReorderSimulator

__all__ = ["ReorderSimulator"]
