"""Time a function, warm, in a process of its own, and take that process's peak memory."""

import multiprocessing
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

BUDGET_SECONDS, MOST_REPEATS, KEPT_ROWS = 3.0, 21, 2000


class Measured(NamedTuple):
    seconds: float
    """The median of as many repeats as fit the budget."""
    peak_mib: float
    """Of the whole process, with the interpreter and its libraries."""
    value: Any


def measure(work: Callable[[], Any], warm_up: Callable[[], Any]) -> Measured:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_in_child, work, warm_up).result()


def _in_child(work: Callable[[], Any], warm_up: Callable[[], Any]) -> Measured:
    warm_up()
    times: list[float] = []
    while sum(times) < BUDGET_SECONDS and len(times) < MOST_REPEATS:
        start = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - start)
        value = value[-KEPT_ROWS:].copy() if hasattr(value, "shape") else None
    return Measured(statistics.median(times), _peak_mib(), value)


def _peak_mib() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage would include the parent's peak
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
