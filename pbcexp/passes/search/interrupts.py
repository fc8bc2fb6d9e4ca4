"""Ctrl-C ends a search and keeps its best result. This is how a caller learns of it."""

import signal
import threading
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


@contextmanager
def deferred_interrupt() -> Iterator[Watch]:
    """Turn the first Ctrl-C into a flag, so that the search can stop at a valid result.

    A second one raises KeyboardInterrupt as usual. A handler of the caller's own is left alone.
    """
    watch = current_watch()
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield watch
        return

    def note(*_: object) -> None:
        watch.interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    if not watch.interrupted:
        signal.signal(signal.SIGINT, note)
    try:
        yield watch
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
