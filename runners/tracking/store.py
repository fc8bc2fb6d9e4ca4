"""Open an MLflow store."""

import contextlib
import importlib
import logging
import os
import sqlite3
import uuid
from functools import cache
from pathlib import Path
from typing import Any

from pbcexp.base.errors import require

_SQLITE = "sqlite:///"
LOCK_SECONDS = 8


def default_uri(outputs: Path) -> str:
    return os.environ.get("MLFLOW_TRACKING_URI") or f"{_SQLITE}{outputs / 'mlflow.db'}"


def absolute(uri: str) -> str:
    path = _sqlite_path(uri)
    return uri if path is None else f"{_SQLITE}{path}"


def is_server(uri: str) -> bool:
    return uri.startswith(("http://", "https://"))


def require_existing(uri: str) -> None:
    path = _sqlite_path(uri)
    require(
        path is None or path.is_file(),
        f"There is no store at {path}. Run a job in this directory first, or give --uri.",
    )


def check_usable(uri: str) -> None:
    """Fail at once on a SQLite path that MLflow would misread, and soon on a locked file."""
    if uri.startswith(_SQLITE) and ("%" in uri or "/" in uri.partition("?")[2]):
        raise ValueError("its path has a % or a ?; choose another place with tracking.uri")
    path = _sqlite_path(uri)
    if path and path.exists():
        with contextlib.closing(sqlite3.connect(path, timeout=LOCK_SECONDS)) as connection:
            connection.execute("BEGIN IMMEDIATE")


def load_mlflow() -> None:
    """Import it quiet, impatient, and without telemetry."""
    os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
    for name, value in (
        ("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "1"),
        ("MLFLOW_HTTP_REQUEST_TIMEOUT", "10"),
        ("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true"),
        ("MLFLOW_CONFIGURE_LOGGING", "false"),
    ):
        os.environ.setdefault(name, value)
    for name in ("mlflow", "alembic", "urllib3"):  # their lines are many, and may quote the URI
        logging.getLogger(name).setLevel(logging.CRITICAL)
    importlib.import_module("mlflow")


@cache
def connect(uri: str, experiment: str, create: bool) -> tuple[Any, str]:
    """A client, and the id of the experiment, which with `create` is made if need be."""
    from filelock import FileLock
    from mlflow import MlflowClient

    path = _sqlite_path(uri)
    if not create:
        client = MlflowClient(uri)
        if (found := client.get_experiment_by_name(experiment)) is None:
            raise ValueError(f"it has no experiment {experiment}; name one with --experiment")
        return client, found.experiment_id
    if path is None:
        client = MlflowClient(uri)
        return client, _experiment_id(client, experiment, None)
    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{path}.lock"):
        if not path.exists():
            create_sqlite(path)
        client = MlflowClient(uri)
        return client, _experiment_id(client, experiment, (path.parent / "artifacts").as_uri())


def create_sqlite(path: Path) -> None:
    """MLflow builds its tables in many steps, and a store killed halfway never opens again."""
    from mlflow import MlflowClient

    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
    MlflowClient(f"{_SQLITE}{draft}").search_experiments(max_results=1)
    with contextlib.closing(sqlite3.connect(draft)) as source:  # MLflow keeps the draft open
        source.execute("VACUUM INTO ?", (f"{draft}.copy",))
    os.replace(f"{draft}.copy", path)
    with contextlib.suppress(OSError):
        draft.unlink()


def _experiment_id(client: Any, name: str, artifacts: str | None) -> str:
    from mlflow.exceptions import MlflowException

    found = client.get_experiment_by_name(name)
    if found is None:
        try:
            return client.create_experiment(name, artifact_location=artifacts)
        except MlflowException:  # another job may just have made it
            if (found := client.get_experiment_by_name(name)) is None:
                raise
    if found.lifecycle_stage == "deleted":
        raise ValueError(
            f"the experiment {name} is deleted; restore it, or set tracking.experiment"
        )
    return found.experiment_id


def _sqlite_path(uri: str) -> Path | None:
    is_plain_file = uri.startswith(_SQLITE) and "?" not in uri
    return Path(uri.removeprefix(_SQLITE)).absolute() if is_plain_file else None
