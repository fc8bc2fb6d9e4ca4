"""What galois costs the main job, and the packed core beside another checkout, such as a release.

python -m benchmarks.cores ../shared/circuits ../pbcexp-0.1.0
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from .sampling.peers import WORKLOADS
from .scaling import BASE, SERIES

HERE = Path(__file__).resolve().parent.parent
MAIN_JOB = "task=hybrid k=2"
SAMPLED = *WORKLOADS, "rqc_n9_t8"

_WARM = """
import statistics, time
import pbcexp
from benchmarks.scaling import count
from pbcexp.circuits.hidden_shift import HiddenShift
times = []
while len(times) < 2 or sum(times[1:]) < 1:
    start = time.perf_counter()
    {call}
    times.append(time.perf_counter() - start)
print(statistics.median(times[1:]))
"""
"""A script that both checkouts can run. It leaves out the first call, which loads the kernels."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.cores", description=__doc__)
    parser.add_argument("circuits", type=Path, help="a directory with workloads/ and feynman/")
    parser.add_argument("other", type=Path, help="the root of another checkout")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", default="", help="only the rows whose name has this text")
    options = parser.parse_args()
    if not (options.circuits / "workloads").is_dir():
        parser.error(f"{options.circuits} has no workloads/. Give the directory of the circuits.")
    if not (options.other / "pbcexp").is_dir():
        parser.error(f"{options.other} has no pbcexp/. Give the root of a checkout.")
    with tempfile.TemporaryDirectory() as directory:
        cost_of_galois(Path(directory), options.repeats)
        print("\n| benchmark | this checkout, s | the other, s | ratio |\n|---|--:|--:|--:|")
        for name, timer in _benchmarks(options.circuits.resolve(), Path(directory)):
            if options.only in name:
                pair = [partial(timer, checkout) for checkout in (HERE, options.other.resolve())]
                ours, theirs = _in_turns(pair, options.repeats)
                print(f"| {name} | {ours:.4g} | {theirs:.4g} | {ours / theirs:.2f} |", flush=True)


def cost_of_galois(directory: Path, repeats: int) -> None:
    cores = "packed", "auto", "galois"
    jobs = [f"{MAIN_JOB} core={core} hydra.run.dir={core}" for core in cores]
    times = _in_turns([partial(_command, job, directory, HERE) for job in jobs], repeats)
    print(f"| `{MAIN_JOB}` | core that ran | seconds | more than packed |\n|---|---|--:|--:|")
    for core, seconds in zip(cores, times, strict=True):
        ran = json.loads((directory / core / "result.json").read_text())["core"]
        print(f"| `core={core}` | {ran} | {seconds:.2f} | {seconds - times[0]:.2f} |", flush=True)


def _benchmarks(circuits: Path, directory: Path) -> Iterator[tuple[str, Callable[[Path], float]]]:
    """Each one's name, and a function that times it in a checkout."""

    def file(name: str) -> str:
        return f"circuit=file circuit.path={name}.qasm tracking=none"

    for job in (
        "--help",
        "tracking=none",
        MAIN_JOB,
        file("workloads/rqc_n9_t8"),
        file("workloads/rqc_c40_t22"),
        f"{file('workloads/hsc_n42_t42')} compiler=adaptive backend=dummy shots=100000",
        file("workloads/rqc_c1175_t52"),
        f"task=resources {file('feynman/gf2^32_mult')}",
    ):
        extra = [f"circuit.directory={circuits}"] * ("file" in job)
        yield f"`{job}`", partial(_command, job, directory, extra=extra)
    for name in SAMPLED:
        compiled = f"pbcexp.compile({str(circuits / 'workloads' / name) + '.qasm'!r}, 'full')"
        for shots in (1000, 1_000_000):
            yield f"{name}, {shots:,} shots", partial(_warm, f"{compiled}.sample_bits({shots})")
    yield "estimate, k=6", partial(_warm, "pbcexp.estimate(HiddenShift().build(0), k=6)")
    for changes in SERIES.values():
        for change in (changes[0], changes[-1]):
            yield f"resources, {change}", partial(_warm, f"count({BASE | change})")


def _in_turns(timers: Sequence[Callable[[], float]], repeats: int) -> list[float]:
    """Each timer's median, after a round to warm up. Taking turns evens out a machine's moods."""
    rounds = [[timer() for timer in timers] for _ in range(1 + repeats)]
    return [statistics.median(times) for times in zip(*rounds[1:], strict=True)]


def _command(job: str, directory: Path, checkout: Path, extra: list[str] | None = None) -> float:
    arguments = [*job.split(), *(extra or [])]
    if "core=" not in job and (checkout / "conf/core").is_dir():
        arguments.append("core=packed")
    start = time.perf_counter()
    _python(["-m", "pbcexp", *arguments], directory, checkout)
    return time.perf_counter() - start


def _warm(call: str, checkout: Path) -> float:
    return float(_python(["-c", _WARM.format(call=call)], checkout, checkout))


def _python(arguments: list[str], directory: Path, checkout: Path) -> str:
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=directory, env=environment, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(f"A benchmark failed in {checkout}:\n{done.stderr}")
    return done.stdout


if __name__ == "__main__":
    main()
