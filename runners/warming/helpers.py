"""Let other processes compile kernels, since numba does so on one core."""

import contextlib
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from typing import Any

from pbcexp.base.errors import PbcError
from pbcexp.base.jit import cache
from pbcexp.rotations.tableau_kernels import pull_back

MOST_PROCESSES = 4
"""Each holds about 0.4 GiB, and with more, the longest exercise sets the time."""

_PROGRAM = """
import gc, sys
gc.disable()
names, sys.path[:] = sys.argv[1].split(), sys.argv[2:]
from pbcexp.runners.warming.exercises import EXERCISES
for name in names:
    EXERCISES[name]()
"""


def warm() -> None:
    """`pbcexp warm`. This process does every exercise, and finds the helpers' kernels cached."""
    from .exercises import EXERCISES

    directory = cache.directory_of(pull_back)
    if directory is None:
        raise PbcError("No directory can hold the kernels. Set NUMBA_CACHE_DIR to a writable one.")
    names, start = list(EXERCISES), time.perf_counter()
    n_helpers = min(_cores(), MOST_PROCESSES) - 1
    with contextlib.ExitStack() as stack:
        for helper in range(n_helpers):
            stack.enter_context(_helper(names[::-1][helper::n_helpers]))
        for name in names:
            EXERCISES[name]()
            print(f"  {name}", flush=True)
    seconds = time.perf_counter() - start
    print(f"All kernels are compiled, after {seconds:.0f} s. They are in {directory.parent}")


def head_start(compiler: str) -> contextlib.AbstractContextManager[Any]:
    """On the first run ever, compile the commonest kernels while this process loads MLflow."""
    directory = cache.directory_of(pull_back)  # every circuit passes through this one
    if _cores() == 1 or not directory or any(directory.glob("*.nbc")):
        return contextlib.nullcontext()
    cache.announce()
    # A job counts its gates last. The helper starts there, so that neither waits for the other.
    if compiler in ("auto", "static"):
        return _helper(["gate_counts", "static_sampling"])
    from .exercises import EXERCISES

    return _helper([compiler]) if compiler in EXERCISES else contextlib.nullcontext()


@contextlib.contextmanager
def _helper(names: Sequence[str]) -> Iterator[None]:
    """Nothing depends on it: whatever it leaves undone is compiled when it is needed."""
    quiet: Any = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    command = [sys.executable, "-c", _PROGRAM, " ".join(names), *sys.path]
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            stack.callback(stack.enter_context(subprocess.Popen(command, **quiet)).kill)
        yield


def _cores() -> int:
    """NUMBA_NUM_THREADS, which by default is the number that this process may use."""
    import numba

    return min(numba.config.NUMBA_NUM_THREADS, os.cpu_count() or 1)
