"""A simulator of the subscription method routes of Supercycle's admin API."""

from planbridge.sandbox.supercycle.simulator import SupercycleSimulator

__all__ = ["SupercycleSimulator"]
