"""Frozen values and pure rules. No I/O; the time is passed in."""
