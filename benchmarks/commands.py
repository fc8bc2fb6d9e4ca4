"""Whole commands, start-up included, beside the time that importing Qiskit takes."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from pbcexp.base.errors import require

REPEATS, ROUNDS, MORE_JOBS = 3, 5, 20
MAIN_JOB = "-m", "pbcexp", "task=hybrid", "k=2"


def time_commands(circuits: Path) -> None:
    def file(name: str) -> str:
        return f"circuit=file circuit.path={name}.qasm tracking=none"

    jobs = [
        "--help",
        "tracking=none",
        file("workloads/rqc_n9_t8"),
        "task=hybrid k=2",
        file("workloads/rqc_c40_t22"),
        f"{file('workloads/hsc_n42_t42')} compiler=adaptive backend=dummy shots=100000",
        file("workloads/rqc_c1175_t52"),
        f"task=resources {file('feynman/gf2^32_mult')}",
    ]
    print("| arguments | seconds | of which run_seconds | MiB | / `import qiskit` |")
    print("|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as directory:
        unit = _timed(["-c", "import qiskit"], directory)[0]
        for index, job in enumerate(jobs):
            extra = [f"hydra.run.dir={index}"] + [f"circuit.directory={circuits}"] * ("file" in job)
            seconds, mib = _timed(["-m", "pbcexp", *job.split(), *extra], directory)
            result = Path(directory, str(index), "result.json")
            inner = (
                json.loads(result.read_text())["metrics"]["run_seconds"] if result.exists() else 0
            )
            print(
                f"| `{job}` | {seconds:.2f} | {inner:.2f} | {mib:.0f} | {seconds / unit:.1f} |",
                flush=True,
            )


def compare(checkouts: list[Path]) -> None:
    """The main job from nothing and again, and a sweep's further jobs. Checkouts take turns."""
    print("| checkout | first run | again | ratio | one more job | recorded, first | again |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    rounds = [[_round(root) for root in checkouts] for _ in range(ROUNDS)]
    for root, own in zip(checkouts, zip(*rounds, strict=True), strict=True):
        first, again, more, *recorded = map(statistics.median, zip(*own, strict=True))
        print(
            f"| {root.name} | {first:.1f} | {again:.1f} | {first / again:.1f} | {more:.2f} "
            f"| {recorded[0]:.2f} | {recorded[1]:.2f} |"
        )


def _round(root: Path) -> tuple[float, ...]:
    with tempfile.TemporaryDirectory() as directory:
        os.environ.update(PYTHONPATH=str(root), NUMBA_CACHE_DIR=f"{directory}/kernels")
        names = "first", "again"
        first, again = (_once([*MAIN_JOB, f"hydra.run.dir={n}"], directory)[0] for n in names)
        short, long = (
            _once([*MAIN_JOB, "-m", f"seed=range({n_jobs})"], directory)[0]
            for n_jobs in (2, 2 + MORE_JOBS)
        )
        recorded = (_recorded(Path(directory, name)) for name in names)
        return first, again, (long - short) / MORE_JOBS, *recorded


def _recorded(directory: Path) -> float:
    metrics = json.loads((directory / "result.json").read_text())["metrics"]
    return metrics["compile_seconds"] + metrics["run_seconds"]


def _timed(arguments: list[str], directory: str) -> tuple[float, float]:
    """The median time after one run to warm up, and the peak memory in MiB."""
    times, peaks = zip(*(_once(arguments, directory) for _ in range(1 + REPEATS)), strict=True)
    return statistics.median(times[1:]), peaks[-1]


def _once(arguments: list[str], directory: str) -> tuple[float, float]:
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    process = subprocess.Popen(
        [sys.executable, *arguments], cwd=directory, stdout=quiet, stderr=quiet
    )
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    require(status == 0, f"{' '.join(arguments)} failed. Run it by hand to see why.")
    return seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


if __name__ == "__main__":
    compare([Path(__file__).parents[1], *(Path(name).resolve() for name in sys.argv[1:])])
