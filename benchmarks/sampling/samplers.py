"""Each tool, from an OpenQASM 2 file to an array with a row a shot and bit i in column i."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np


def with_pbcexp(path: Path, shots: int, threads: int) -> Any:
    import pbcexp  # its threads are set by NUMBA_NUM_THREADS

    return pbcexp.compile(path, optimize="full").sample_bits(shots, seed=1)


def clifft_program(path: Path) -> Any:
    """Clifft's OpenQASM importer takes no measurement, so the text is recast in Stim's syntax."""
    import clifft

    header, _, body = path.read_text().partition("creg")
    (width,) = re.findall(r"qreg q\[(\d+)\]", header)
    gates = body[body.index(";") + 1 : body.index("measure q -> c")]
    text = gates.replace("q[", "").upper().translate(str.maketrans(",", " ", "];"))
    return clifft.compile(f"{text}\nM {' '.join(map(str, range(int(width))))}")


def with_clifft(path: Path, shots: int, threads: int) -> Any:
    import clifft

    return clifft.sample(clifft_program(path), shots, seed=1, threads=threads).measurements


def with_aer(path: Path, shots: int, threads: int) -> Any:
    from qiskit import qasm2
    from qiskit_aer import AerSimulator

    circuit = qasm2.load(path)
    simulator = AerSimulator(method="statevector", max_parallel_threads=threads, seed_simulator=1)
    memory = simulator.run(circuit, shots=shots, memory=True).result().data(0)["memory"]
    words = np.array([int(word, 16) for word in memory], np.uint64)
    return np.unpackbits(words[:, None].view(np.uint8), 1, circuit.num_clbits, bitorder="little")


SAMPLERS: dict[str, Callable[[Path, int, int], Any]] = {
    "pbcexp": with_pbcexp,
    "clifft": with_clifft,
    "aer": with_aer,
}
