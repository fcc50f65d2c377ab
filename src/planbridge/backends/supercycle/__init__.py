"""Supercycle, a Shopify app for rentals."""

from planbridge.backends.supercycle.adapter import SupercycleBackend

__all__ = ["SupercycleBackend"]
