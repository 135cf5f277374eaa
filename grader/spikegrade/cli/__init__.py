"""The command line, and all printing to a terminal."""

from .commands import main

__all__ = ["main"]
