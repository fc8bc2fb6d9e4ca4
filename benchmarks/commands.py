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

REPEATS = 3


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


def _timed(arguments: list[str], directory: str) -> tuple[float, float]:
    """The median time after one run to warm up, and the peak memory in MiB."""
    times = []
    for _ in range(1 + REPEATS):
        start = time.perf_counter()
        quiet = subprocess.DEVNULL
        process = subprocess.Popen(
            [sys.executable, *arguments], cwd=directory, stdout=quiet, stderr=quiet
        )
        _, status, usage = os.wait4(process.pid, 0)
        times.append(time.perf_counter() - start)
        require(status == 0, f"{' '.join(arguments)} failed. Run it by hand to see why.")
    return statistics.median(times[1:]), usage.ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )
