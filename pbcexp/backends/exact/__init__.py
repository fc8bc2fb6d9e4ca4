"""`backend=exact`, with one simulator for each kind of program."""

from pbcexp.backends.exact.backend import Exact

__all__ = ["Exact"]
