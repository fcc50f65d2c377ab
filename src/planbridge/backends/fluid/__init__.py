"""Fluid, a commerce platform for direct selling."""

from planbridge.backends.fluid.adapter import FluidBackend

__all__ = ["FluidBackend"]
