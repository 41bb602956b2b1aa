"""The `fsd` command."""

from fsdcore.cli.commands import main

__all__ = ["main"]
