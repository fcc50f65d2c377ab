"""The `planbridge` command."""

from planbridge.cli.commands import main

__all__ = ["main"]
