"""Reorder, the subscription plugin for Medusa."""

from planbridge.backends.reorder.adapter import ReorderBackend

__all__ = ["ReorderBackend"]
