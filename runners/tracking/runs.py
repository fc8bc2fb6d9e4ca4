"""Runs in one MLflow experiment. Each call can be repeated without making a second run."""

import time
from pathlib import Path
from typing import Any

from ..record import Record

FORMAT = 1
"""The version of the names and tags that pbcexp puts into a store."""

LONGEST_PARAM = 6000
PARAMS_AT_ONCE, METRICS_AT_ONCE = 100, 1000
PARENT = "mlflow.parentRunId"


class Runs:
    def __init__(self, client: Any, experiment_id: str) -> None:
        self._client, self._experiment = client, experiment_id

    def find(self, tag: str, value: str) -> list[Any]:
        """The runs with this tag, newest first."""
        if not value.isalnum():  # ids and hashes only: nothing else may reach the query
            return []
        query = f"tags.`{tag}` = '{value}'"
        found: list[Any] = []
        token = None
        while True:  # a server may cut its pages at any size, even to nothing
            page = self._client.search_runs([self._experiment], query, page_token=token)
            found += page
            if not (token := page.token):
                return found

    def open(self, record: Record, parent: str | None) -> Any:
        """The record's run, made if the store does not have it."""
        from mlflow.entities import Param

        run = next(iter(self.find("pbcexp.id", record.id)), None)
        if run is None:
            tags = {"pbcexp.format": str(FORMAT), "pbcexp.id": record.id, "pbcexp.job": record.job}
            tags |= {f"version.{name}": version for name, version in record.versions.items()}
            tags |= {"mlflow.source.name": "pbcexp"} | ({PARENT: parent} if parent else {})
            started = int(1000 * record.started)
            run = self._client.create_run(self._experiment, started, tags, record.name[:250])
        params = [
            Param(key, str(value)[:LONGEST_PARAM])
            for key, value in record.params.items()
            if key not in run.data.params
        ]
        for start in range(0, len(params), PARAMS_AT_ONCE):
            self._client.log_batch(run.info.run_id, params=params[start : start + PARAMS_AT_ONCE])
        return run

    def attach(self, run: Any, metrics: dict[str, float], files: list[Path]) -> None:
        """A metric that the run has already is not repeated, since MLflow would keep both."""
        from mlflow.entities import Metric

        run_id, now = run.info.run_id, int(1000 * time.time())
        entries = [
            Metric(name, float(value), now, 0)
            for name, value in metrics.items()
            if run.data.metrics.get(name) != value
        ]
        for start in range(0, len(entries), METRICS_AT_ONCE):
            self._client.log_batch(run_id, metrics=entries[start : start + METRICS_AT_ONCE])
        for path in files:
            if path.exists():
                self._client.log_artifact(run_id, str(path))

    def set_tag(self, run_id: str, name: str, value: str) -> None:
        self._client.set_tag(run_id, name, value[:LONGEST_PARAM])

    def set_status(self, run_id: str, status: str, reason: str | None = None) -> None:
        if reason:
            self.set_tag(run_id, "pbcexp.error", reason)
        if status == "RUNNING":
            self._client.update_run(run_id, status=status)
        else:
            self._client.set_terminated(run_id, status)
