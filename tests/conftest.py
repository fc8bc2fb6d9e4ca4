import logging
import os
import shutil
import signal
import sys
from functools import partial

import pytest
from hypothesis import settings

# Set before MLflow or matplotlib is first imported, here or in a child process.
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ["MPLBACKEND"] = "Agg"
os.environ.pop("MLFLOW_TRACKING_URI", None)

# The notice that kernels are being compiled would show in whichever test comes first.
logging.getLogger("pbcexp.kernels").setLevel(logging.ERROR)

# A shell's background job inherits SIGINT as ignored, and so would the commands that we interrupt.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=100, database=None
)
settings.load_profile("seeded")


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """The command line, run in this process, in an empty directory."""
    from tests.commands import in_process

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", sys.path.copy())
    return partial(in_process, capsys)


@pytest.fixture
def no_figures(monkeypatch):
    """Skip drawing, which takes longer than a small job, in a test that looks at no figure."""
    monkeypatch.setattr("pbcexp.runners.plots._save", lambda *_: False)


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    from pbcexp.runners.tracking.store import create_sqlite

    path = tmp_path_factory.mktemp("store") / "mlflow.db"
    create_sqlite(path)
    return path


@pytest.fixture
def store(empty_store, tmp_path):
    """The default store, ready made, since MLflow takes seconds to build one."""
    (tmp_path / "outputs").mkdir()
    return shutil.copy(empty_store, tmp_path / "outputs")
