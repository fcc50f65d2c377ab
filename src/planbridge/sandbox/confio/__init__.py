"""A simulator of Confío Pagos' subscription API."""

from planbridge.sandbox.confio.simulator import ConfioSimulator

__all__ = ["ConfioSimulator"]
