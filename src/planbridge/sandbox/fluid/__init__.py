"""A simulator of Fluid's company API: plans, a product's plans and subscriptions."""

from planbridge.sandbox.fluid.simulator import FluidSimulator

__all__ = ["FluidSimulator"]
