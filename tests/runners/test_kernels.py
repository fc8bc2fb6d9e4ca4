"""The first minute: compiling kernels, their cache, and the times that a job records."""

import ast
import contextlib
import importlib
import os
import subprocess
import sys
import time

import pytest

from pbcexp.base import warmup
from pbcexp.base.jit import cache
from pbcexp.base.jit.dispatch import Kernel
from tests.commands import PATIENCE, result, spawned, started
from tests.oracles import ROOT

NOTICE = "Compiling kernels"
TOY = """
import sys
import numpy as np
from pbcexp.base.jit import kernel

@kernel
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

@kernel
def scaled(value, factor):
    return value * factor

@kernel
def outer(value):
    if value < 0:
        raise ValueError("negative")
    return scaled(value, 2) + scaled(value, 3) + fibonacci(10)
"""


def loaded(path, source=TOY):
    """The kernels as a new process would find them."""
    path.write_text(source)
    cache._digest.cache_clear()
    cache._places.cache_clear()
    names = {"__name__": __name__}
    exec(compile(source, str(path), "exec"), names)
    return names


@pytest.fixture
def toy(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    yield tmp_path / "toy_kernels.py"
    cache._places.cache_clear()


def test_inner_kernels_are_compiled_once_and_cached_with_their_caller(toy):
    first = loaded(toy)
    assert first["outer"](7) == 90
    assert len(first["scaled"]._inner.signatures) == 1
    with pytest.raises(ValueError, match="negative"):
        first["outer"](-1)
    os.utime(toy, (0, 0))  # as when an image is unpacked
    second = loaded(toy)
    assert second["outer"](7) == 90
    assert second["outer"].stats.cache_hits and not second["scaled"]._inner.signatures
    assert loaded(toy, TOY.replace("value * factor", "value + factor"))["outer"](7) == 74


def test_damaged_or_swapped_files_are_compiled_again(toy):
    def answers():
        scaled = loaded(toy)["scaled"]
        assert [scaled(3, 2), scaled(1.25, 2.0)] == [6, 2.5]
        return len(scaled.stats.cache_misses)

    assert answers() == 2
    one, other = toy.parent.rglob("*.nbc")
    whole = one.read_bytes()
    flipped = whole[:-900] + bytes([whole[-900] ^ 1]) + whole[-899:]
    for content in (b"", whole[: len(whole) // 2], flipped, other.read_bytes()):
        one.write_bytes(content)
        assert answers() == 1
    assert answers() == 0


def test_a_cache_that_cannot_be_written_is_still_read(toy, monkeypatch):
    def read_only(**_):
        raise PermissionError

    loaded(toy)["scaled"](3, 2)
    monkeypatch.setattr("pbcexp.base.jit.cache._roots", lambda: [toy.parent / "cache/pbcexp"])
    monkeypatch.setattr("tempfile.TemporaryFile", read_only)
    scaled = loaded(toy)["scaled"]
    assert (scaled(3, 2), scaled(1.25, 2.0)) == (6, 2.5)
    assert (len(scaled.stats.cache_hits), len(scaled.stats.cache_misses)) == (1, 1)


def test_imports_and_compiling_are_not_the_jobs_time(toy, monkeypatch):
    (toy.parent / "sleepy.py").write_text("import time\ntime.sleep(0.1)")
    monkeypatch.syspath_prepend(toy.parent)
    scaled, times = loaded(toy)["scaled"], {}
    # A clock that only sleeping and compiling advance, so that a busy machine changes nothing.
    clock = [time.perf_counter()]

    def advance(seconds):
        clock[0] += seconds

    monkeypatch.setattr("time.perf_counter", lambda: clock[0])
    monkeypatch.setattr("time.sleep", advance)
    monkeypatch.setattr(scaled._cache, "save_overload", lambda *_: advance(20))
    with warmup.timed(times, "run_seconds"):
        importlib.import_module("sleepy")
        scaled(3, 2)
        time.sleep(3)
    assert times == pytest.approx({"run_seconds": 3, "warmup_seconds": 20.1})


@pytest.mark.slow
def test_cold_processes_share_a_cache_and_then_mend_it(cli, tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    job = "task=hybrid", "k=2", "tracking=none", "task.count_up_to_t=0"
    options = {"env": environment, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with contextlib.ExitStack() as stack:
        commands = [started(*job, f"hydra.run.dir={n}", **options) for n in range(4)]
        processes = list(map(stack.enter_context, commands))
        notices = [p.communicate(timeout=PATIENCE)[1].count(NOTICE) for p in processes]
    assert max(notices) == 1
    for path in (tmp_path / "cache").rglob("*.nb[ic]"):
        if path.name.startswith(("egcd", "draw_indices")):  # one of galois's, and one of ours
            path.write_bytes(b"")
    assert spawned(*job, "hydra.run.dir=4", env=environment).err.count(NOTICE) == 1
    assert NOTICE not in spawned(*job, "hydra.run.dir=5", env=environment).err
    cli(*job, "hydra.run.dir=expected")
    assert [result(str(n)) for n in range(6)] == [result("expected")] * 6


def unwarmed():
    """The kernels that Python has not called in this process, but could."""
    sources = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text())
        for path in ROOT.glob("pbcexp/**/*.py")
    }
    missed = set()
    for name, tree in sources.items():
        if "_kernels" not in name + ast.unparse(tree):
            continue
        names = vars(importlib.import_module(name))
        plain = [n for n in tree.body if not isinstance(names.get(getattr(n, "name", "")), Kernel)]
        for node in (node for statement in plain for node in ast.walk(statement)):
            found = names.get(node.id) if isinstance(node, ast.Name) else None
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                found = getattr(names.get(node.value.id), node.attr, None)
            if isinstance(found, Kernel) and not found.signatures:
                missed.add(f"{found.__module__}.{found.__name__}")
    return sorted(missed)


@pytest.mark.slow
def test_warm_calls_every_kernel():
    script = """
from pbcexp.runners.cli.commands import run_command
from tests.runners.test_kernels import unwarmed
run_command(["warm"])
print(unwarmed())
"""
    out = subprocess.check_output([sys.executable, "-c", script], text=True, cwd=ROOT)
    assert out.splitlines()[-1] == "[]", "add to runners/warming/exercises.py"
