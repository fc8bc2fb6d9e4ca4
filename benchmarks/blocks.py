"""Circuits that are large but narrow: independent blocks, a long chain, and files with angles."""

import math
import tempfile
from functools import partial
from pathlib import Path

from .measure import Measured, measure
from .sampling.wide import SHOTS

N_BLOCKS = 750, 1500, 3000, 6000
COMPILERS = "narrow", "static"
CHAIN_QUBITS, CHAIN_LAYERS = 1000, 3


def report(angles: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        path, small = Path(scratch, "large.qasm"), Path(scratch, "small.qasm")
        small.write_text(independent_blocks(100))
        print("| blocks | qubits | narrow, s | MiB | static, s | MiB |\n|--:|--:|--:|--:|--:|--:|")
        for n_blocks in N_BLOCKS:
            path.write_text(independent_blocks(n_blocks))
            runs = (
                measure(*(partial(count, p, name) for p in (path, small))) for name in COMPILERS
            )
            print(f"| {n_blocks:,} | {3 * n_blocks:,} | {' | '.join(map(_cells, runs))} |")
        chain = Path(scratch, f"ising_n{CHAIN_QUBITS}_l{CHAIN_LAYERS}.qasm")
        chain.write_text(ising_chain(CHAIN_QUBITS, CHAIN_LAYERS))
        print(f"\n| circuit | {SHOTS:,} shots, s | MiB |\n|---|--:|--:|")
        for file in (*sorted(angles.glob("*.qasm")), chain):
            run = partial(sample, file, SHOTS)
            print(f"| {file.stem} | {_cells(measure(run, run))} |", flush=True)


def count(path: Path, compiler: str) -> None:
    import pbcexp

    pbcexp.compile(path, compiler=compiler).resources()


def sample(path: Path, shots: int) -> None:
    import pbcexp

    pbcexp.compile(path).sample_bits(shots)


def independent_blocks(n_blocks: int) -> str:
    """Each block has three qubits and three T gates, none of which merge."""
    block = "h {0}; t {0}; cx {0},{1}; h {0}; h {1}; t {1}; cx {1},{2}; h {1}; h {2}; t {2}; h {2};"
    qubits = [f"q[{qubit}]" for qubit in range(3 * n_blocks)]
    gates = [block.format(*qubits[3 * at : 3 * at + 3]) for at in range(n_blocks)]
    return _program(3 * n_blocks, gates)


def ising_chain(n: int, layers: int) -> str:
    layer = [f"rx({math.pi / 4}) q[{qubit}];" for qubit in range(n)]
    for left in (*range(0, n - 1, 2), *range(1, n - 1, 2)):
        cx = f"cx q[{left}],q[{left + 1}];"
        layer.append(f"{cx} tdg q[{left + 1}]; {cx}")
    return _program(n, layer * layers)


def _program(n: int, gates: list[str]) -> str:
    head = f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{n}];\ncreg c[{n}];'
    return "\n".join([head, *gates, "measure q -> c;\n"])


def _cells(run: Measured) -> str:
    return f"{run.seconds:.2f} | {run.peak_mib:.0f}"
