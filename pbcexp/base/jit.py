"""Compile kernels with numba, cache them on disk, and spread them over threads."""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_PACKAGE = Path(__file__).parent.parent
_KERNEL_IMPORT = re.compile(r"^from pbcexp\.([\w.]+?(?: import \w+)?_kernels)\b", re.MULTILINE)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function` on first use. Kernels belong in files named `*_kernels.py`."""
    return _compiled(function)


def borrowing_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel that makes no array, so that its calls need not count references."""
    return _compiled(function, _nrt=False)


def _compiled(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    directory = _cache_directory(Path(function.__code__.co_filename))
    users_directory, numba.config.CACHE_DIR = numba.config.CACHE_DIR, directory
    try:
        jit = numba.njit(cache=bool(directory), nogil=True, error_model="numpy", **options)
        return jit(function)
    finally:
        numba.config.CACHE_DIR = users_directory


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


@cache
def _digest(path: Path) -> bytes:
    """Of a file of kernels, and of those that it imports."""
    source = path.read_bytes()
    digest = hashlib.sha256(source)
    for module in _KERNEL_IMPORT.findall(source.decode()):
        digest.update(_digest(_PACKAGE / f"{re.sub(r'[.]| import ', '/', module)}.py"))
    return digest.digest()


@cache
def _cache_directory(path: Path) -> str:
    # numba notices a change only in a kernel's own file, not in the kernels that it calls,
    # so the directory is named after the content of them all.
    for root in _cache_roots():
        directory = root / f"kernels-{_digest(path).hex()[:12]}"
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # A cache holds code, so somebody else's directory in a shared place is not used.
            if hasattr(os, "getuid") and root.stat().st_uid != os.getuid():
                continue
            directory.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=directory).close()
        except OSError:
            continue
        return str(directory)
    return ""


def _cache_roots() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, "pbcexp")
    yield _PACKAGE / "__pycache__"
    yield Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "pbcexp")
    yield Path(tempfile.gettempdir(), f"pbcexp-{os.getuid() if hasattr(os, 'getuid') else 0}")
