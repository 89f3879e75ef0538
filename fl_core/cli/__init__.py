"""The `facility-layout` command."""

from fl_core.cli.main import main

__all__ = ["main"]
