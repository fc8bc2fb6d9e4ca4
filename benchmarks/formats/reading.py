"""Time the reading of 100,000 gates as OpenQASM 3 beside the same gates as OpenQASM 2.

Run it as `python -m benchmarks.formats.reading`. Qiskit's exporters write both texts.
"""

import random
import re
import time

from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit.library import get_standard_gate_name_mapping

from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.readers import read

N_GATES, N_EXPORTED, N_QUBITS = 100_000, 1000, 50
MARKED_ANGLE = 0.123456789  # each one is replaced by an angle of its own
MIXES = (
    "h s t x cx cz",
    "h s sx cx rz",
    "h s cx swap sxdg rzz",
    "h s cx crx swap x z",
    "sx x ecr rz",
)


def random_circuit(names: list[str], rng: random.Random) -> QuantumCircuit:
    standard, circuit = get_standard_gate_name_mapping(), QuantumCircuit(N_QUBITS)
    for gate in (standard[name] for name in rng.choices(names, k=N_EXPORTED)):
        angles = [MARKED_ANGLE] * len(gate.params)
        circuit.append(gate.base_class(*angles), rng.sample(range(N_QUBITS), gate.num_qubits))
    circuit.measure_all()
    return circuit


def lengthened(text: str) -> bytes:
    """Repeat the gates, since the exporters take far longer than the readers."""
    start = list(re.finditer(r"^(?:qubit|bit|[qc]reg)\b.*\n", text, re.MULTILINE))[-1].end()
    stop, rng = text.index("barrier"), random.Random(1)
    text = text[:start] + text[start:stop] * (N_GATES // N_EXPORTED) + text[stop:]
    return re.sub(str(MARKED_ANGLE), lambda _: repr(rng.random()), text).encode()


def seconds_to_read(data: bytes) -> float:
    """The least CPU time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        read(data, Lowering())
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    print("| Gates | OpenQASM 2, s | OpenQASM 3, s | Ratio |\n|---|--:|--:|--:|")
    for mix in MIXES:
        circuit = random_circuit(mix.split(), random.Random(0))
        two, three = (seconds_to_read(lengthened(w.dumps(circuit))) for w in (qasm2, qasm3))
        print(f"| `{mix}` | {two:.3f} | {three:.3f} | {three / two:.1f} |")


if __name__ == "__main__":
    main()
