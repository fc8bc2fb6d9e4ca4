"""Progress bars."""

import sys
from typing import Any

from tqdm import tqdm


def bar(total: float, unit: str, *, shown: bool) -> Any:
    """A progress bar on standard error, which shows only once the work has taken a while."""
    pause = 0.1 if sys.stderr.isatty() else 10
    options = {"delay": 2, "mininterval": pause, "maxinterval": 60, "leave": False}
    return tqdm(total=total, unit=f" {unit}", disable=not shown, **options)
