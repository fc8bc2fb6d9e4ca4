"""Compile kernels with numba, cache them on disk, and spread them over threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from pbcexp.base.jit.dispatch import Kernel

Array = NDArray[Any]


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function` on first use. Kernels belong in files named `*_kernels.py`."""
    return function if numba.config.DISABLE_JIT else Kernel(function)


def borrowing_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel that makes no array, so that its calls need not count references."""
    return function if numba.config.DISABLE_JIT else Kernel(function, _nrt=False)


def in_parallel(work: Callable[[int, int], Any], total: int, *, least: int) -> list[Any]:
    """Call `work(start, stop)` on slices of `range(total)`, none shorter than `least`.

    NUMBA_NUM_THREADS bounds the number of threads. Results must not depend on the slicing.
    """
    n_threads = min(numba.config.NUMBA_NUM_THREADS, total // least)
    if n_threads <= 1:
        return [work(0, total)]
    edges = np.linspace(0, total, n_threads + 1).astype(int).tolist()
    first, *others = pairwise(edges)
    with ThreadPoolExecutor(len(others)) as pool:
        futures = [pool.submit(work, *span) for span in others]
        return [work(*first), *(future.result() for future in futures)]
