"""What a task is, and what it returns."""

from dataclasses import dataclass, field
from typing import Any, Protocol

from pbcexp.pipeline.pipeline import Pipeline

FORMAT = 1
"""The version of `result.json`."""


@dataclass(frozen=True)
class Result:
    metrics: dict[str, float]
    fields: dict[str, Any] = field(default_factory=dict)
    """Further entries of `result.json`."""
    files: dict[str, str | bytes] = field(default_factory=dict)
    """Files to write beside it, by name."""


class Task(Protocol):
    """What a `task=` option is."""

    def check(self, pipeline: Pipeline) -> None:
        """Refuse settings that do not go with this task, before any work starts."""

    def run(self, pipeline: Pipeline) -> Result: ...
