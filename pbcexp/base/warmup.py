"""Tell a job's own time from what a process pays once: imports and the loading of kernels."""

import gc
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_lock = threading.Lock()
_depth, _since, _total = 0, 0.0, 0.0
"""The spans that are open, in any thread; when the first opened; the seconds of the closed."""
_reported = 0.0


def seconds() -> float:
    """How long this process has been warming up so far."""
    with _lock:
        return _total + (time.perf_counter() - _since if _depth else 0)


def unreported_seconds() -> float:
    """The warm-up since the last call, so that a process's jobs share its warm-up out."""
    global _reported
    earlier, _reported = _reported, seconds()
    return _reported - earlier


@contextmanager
def counted() -> Iterator[None]:
    """Count a span as warm-up. Spans that overlap count once."""
    global _depth, _since, _total
    with _lock:
        _since = _since if _depth else time.perf_counter()
        _depth += 1
    try:
        yield
    finally:
        # Libraries make many objects, and the collection that those call for is part of their cost.
        if _depth == 1 and gc.isenabled() and 2 * gc.get_count()[0] > gc.get_threshold()[0] > 0:
            gc.collect(0)
        with _lock:
            _depth -= 1
            _total += 0 if _depth else time.perf_counter() - _since


@contextmanager
def imports_counted() -> Iterator[None]:
    """Count each first import meanwhile, by whichever library and in whichever way."""
    # Python has no hook for the end of an import, but every first one passes through here.
    machinery: Any = sys.modules["importlib._bootstrap"]
    plain = getattr(machinery, "_find_and_load", None)
    if plain is None or hasattr(plain, "__wrapped__"):
        yield
        return
    machinery._find_and_load = counted()(plain)
    try:
        yield
    finally:
        machinery._find_and_load = plain


@contextmanager
def timed(metrics: dict[str, float], name: str) -> Iterator[None]:
    """Add the time of a block to `metrics[name]`, and its warm-up to `warmup_seconds` instead."""
    start, warm_start = time.perf_counter(), seconds()
    with imports_counted():
        yield
    warming = seconds() - warm_start
    metrics[name] = metrics.get(name, 0) + time.perf_counter() - start - warming
    metrics["warmup_seconds"] = metrics.get("warmup_seconds", 0) + warming
