"""The wheel, and kernels that cannot be cached beside the code."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.commands import PATIENCE, result
from tests.oracles import ROOT

PARTS = "pbcexp", "conf", "runners"


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    directory = tmp_path_factory.mktemp("wheel")
    for name in PARTS:
        shutil.copytree(ROOT / name, directory / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "setup.py", "README.md"):
        shutil.copy(ROOT / name, directory)
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run(
        [sys.executable, "-c", build],
        cwd=directory,
        check=True,
        capture_output=True,
        timeout=PATIENCE,
    )
    return zipfile.ZipFile(next(directory.glob("dist/*.whl")))


def test_the_wheel_has_every_file_and_one_top_level_package(wheel):
    expected = {
        f"pbcexp/{path.relative_to(ROOT).as_posix()}".replace("pbcexp/pbcexp/", "pbcexp/")
        for name in PARTS
        for path in (ROOT / name).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


def test_the_main_job_runs_from_a_wheel_whose_directory_takes_no_cache(wheel, tmp_path):
    wheel.extractall(tmp_path / "site")
    (tmp_path / "site/pbcexp/__pycache__").touch()  # root can write anywhere, but not into a file
    (tmp_path / "work").mkdir()
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"PYTHONPATH": str(tmp_path / "site"), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    job = ["-m", "pbcexp", "task=hybrid", "k=2", "tracking=none", "hydra.run.dir=run"]
    job.append("task.count_up_to_t=0")  # counting gates would compile as many kernels again
    subprocess.run(
        [sys.executable, *job], cwd=tmp_path / "work", env=environment, check=True, timeout=PATIENCE
    )
    assert result(tmp_path / "work/run")["metrics"]["magic_qubits"] == 12
    assert list((tmp_path / "cache").rglob("*.nbc"))
