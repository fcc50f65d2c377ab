"""Appstle Subscriptions, a Shopify app, through its external v2 API."""

from planbridge.backends.appstle.adapter import AppstleBackend

__all__ = ["AppstleBackend"]
