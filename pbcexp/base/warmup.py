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

spares_collector = False
"""Whether what a warm-up makes is hidden from the garbage collector. Only a command sets this."""
_MANY_OBJECTS = 20_000
"""A span that makes fewer is no library's import, and may recur in every job of a sweep."""
_objects_before = 0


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
    global _depth, _since, _total, _objects_before
    with _lock:
        if not _depth:
            _since, _objects_before = time.perf_counter(), gc.get_count()[0]
            if spares_collector:
                gc.disable()
        _depth += 1
    try:
        yield
    finally:
        with _lock:
            _depth -= 1
            if not _depth:
                _total += time.perf_counter() - _since
                if spares_collector:
                    if gc.get_count()[0] > _objects_before + _MANY_OBJECTS:
                        gc.freeze()
                    gc.enable()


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
