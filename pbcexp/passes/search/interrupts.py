"""Ctrl-C ends a search and keeps its best result. This is how a caller learns of it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass
class Watch:
    interrupted: bool = False


_WATCH: ContextVar[Watch] = ContextVar("watch")


@contextmanager
def watching() -> Iterator[Watch]:
    """Treat the searches in this block as one: after a Ctrl-C, the later ones do not start."""
    token = _WATCH.set(watch := current_watch())
    try:
        yield watch
    finally:
        _WATCH.reset(token)


def current_watch() -> Watch:
    return _WATCH.get(Watch())
