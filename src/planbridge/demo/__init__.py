"""`planbridge demo`: the gateway, five simulators, sample data and a storefront, with no set-up."""

from planbridge.demo.app import Demo, running_demo
from planbridge.demo.command import run

__all__ = ["Demo", "run", "running_demo"]
