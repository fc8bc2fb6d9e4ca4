"""Print the tables of sampling, compiling and commands in docs/figures/, and draw their figure."""

import argparse
import importlib.util
import os
from pathlib import Path

PARTS = "commands", "peers", "wide", "scaling", "blocks", "noisy", "rows"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "circuits", type=Path, help="a directory with workloads/, wide/, angles/, noisy/, feynman/"
    )
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--figure", type=Path, default=Path("outputs/scaling.png"))
    parser.add_argument("--scale", type=float, default=1, help="multiplies the noise in `noisy`")
    options = parser.parse_args()
    parts = [options.only] if options.only else PARTS
    if not (options.circuits / "workloads").is_dir():
        parser.error(f"{options.circuits} has no workloads/. Give the directory of the circuits.")
    if {"peers", "wide", "noisy", "rows"} & set(parts) and not importlib.util.find_spec("clifft"):
        parser.error('Clifft is missing. On Python 3.12 or later, run: pip install ".[bench]"')
    for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "RAYON_NUM_THREADS"):
        os.environ[name] = str(options.threads)

    from . import blocks, commands, scaling
    from .sampling import noisy, peers, wide

    if "commands" in parts:
        commands.time_commands(options.circuits.resolve())
    if "peers" in parts:
        peers.compare(options.circuits / "workloads", options.threads)
    if "wide" in parts:
        wide.compare(options.circuits / "wide", options.threads)
    if "scaling" in parts:
        scaling.plot(options.figure)
    if "blocks" in parts:
        blocks.report(options.circuits / "angles")
    if "noisy" in parts:
        noisy.compare(options.circuits / "noisy", options.threads, scale=options.scale)
    if "rows" in parts:
        noisy.compare_rows(options.circuits / "noisy", options.threads)


if __name__ == "__main__":
    main()
