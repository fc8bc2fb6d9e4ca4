"""The command line: its arguments, its commands and its help."""

from .entry import main

__all__ = ["main"]
