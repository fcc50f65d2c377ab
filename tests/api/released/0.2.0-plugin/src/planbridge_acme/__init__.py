"""Acme, a made-up vendor: a plan has one product and one price, and buyers subscribe at Acme."""

from planbridge_acme.adapter import AcmeBackend

__all__ = ["AcmeBackend"]
