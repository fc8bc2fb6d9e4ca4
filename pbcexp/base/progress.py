"""Progress bars."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from tqdm import tqdm

_INNER_SHOWN = ContextVar("inner bars are shown", default=False)


def bar(total: float, unit: str, *, shown: bool) -> Any:
    """A progress bar on standard error, which shows only once the work has taken a while."""
    pause = 0.1 if sys.stderr.isatty() else 10
    options = {"delay": 2, "mininterval": pause, "maxinterval": 60, "leave": False}
    return tqdm(total=total, unit=f" {unit}", disable=not shown, **options)


def inner_bar(total: float, unit: str) -> Any:
    """A bar for work inside a backend, whose interface has no argument for progress."""
    return bar(total, unit, shown=_INNER_SHOWN.get())


@contextmanager
def inner_bars(*, shown: bool) -> Iterator[None]:
    token = _INNER_SHOWN.set(shown)
    try:
        yield
    finally:
        _INNER_SHOWN.reset(token)
