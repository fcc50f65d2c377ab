"""The backend that keeps everything in the gateway's own database."""

from planbridge.backends.local.adapter import LocalBackend

__all__ = ["LocalBackend"]
