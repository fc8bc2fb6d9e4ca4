"""`backend=aer`, and its noise models."""

from pbcexp.backends.aer.backend import Aer

__all__ = ["Aer"]
