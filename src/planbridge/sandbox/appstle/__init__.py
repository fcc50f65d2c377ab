"""A simulator of Appstle's external API, version 2: contracts and selling plan groups."""

from planbridge.sandbox.appstle.simulator import AppstleSimulator

__all__ = ["AppstleSimulator"]
