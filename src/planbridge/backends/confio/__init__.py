"""Confío Pagos, a Colombian payment service."""

from planbridge.backends.confio.adapter import ConfioBackend

__all__ = ["ConfioBackend"]
