"""A circuit with a noise model's channels, in the form that Aer takes."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Qubit
from qiskit_aer.noise import NoiseModel, PauliError, ReadoutError, thermal_relaxation_error

from pbcexp.circuits.qiskit.noise import PauliNoise
from pbcexp.devices.timeline import inside
from pbcexp.noise.writing import Decay


def for_aer(noisy: QuantumCircuit, *, twirl: bool) -> tuple[QuantumCircuit, NoiseModel]:
    """The circuit on its busy qubits alone, and a model that holds its readout errors."""
    busy = {qubit for instruction in noisy.data for qubit in instruction.qubits}
    kept = [qubit for qubit in noisy.qubits if qubit in busy]
    circuit = QuantumCircuit(kept, noisy.clbits, *noisy.cregs)
    flips: dict[Qubit, float] = {}
    _convert(noisy, circuit, noisy.qubits, flips, twirl)
    model = NoiseModel()
    for qubit, flip in flips.items():
        if flip:
            error = ReadoutError([[1 - flip, flip], [flip, 1 - flip]])
            model.add_readout_error(error, [circuit.find_bit(qubit).index])
    return circuit, model


def _convert(
    block: Any, result: Any, qubits: Sequence[Any], flips: dict[Qubit, float], twirl: bool
) -> None:
    """`qubits` are the block's in the whole circuit. `flips` gathers each one's readout error."""
    spare = Qubit()
    measured = wire = None
    for instruction, outer in inside(block, qubits):
        operation = instruction.operation
        if instruction.is_control_flow():
            bodies = [body.copy_empty_like() for body in operation.blocks]
            for old, new in zip(operation.blocks, bodies, strict=True):
                _convert(old, new, outer, flips, twirl)
            result._append(instruction.replace(operation=operation.replace_blocks(bodies)))
        elif isinstance(operation, Decay) and not twirl:
            error = _relaxation(operation.t1, operation.t2, operation.seconds)
            result._append(instruction.replace(operation=error))
        elif isinstance(operation, PauliNoise):
            result._append(instruction.replace(operation=_paulis(*operation.chances.items())))
        elif instruction.name != "roerror":
            result._append(instruction)
            measured, wire = outer[0], instruction.qubits[0]
        elif flips.setdefault(measured, flip := operation.params[0][1]) != flip:
            # Aer has one readout error for a qubit, so a second kind of measurement reads a copy.
            result.data.pop()
            result.add_bits([spare] * (spare not in result.qubits))
            result.cx(wire, spare)
            result.append(_paulis(("X", flip)), [spare], copy=False)
            result.measure(spare, instruction.clbits[0])
            result.reset(spare)


@lru_cache(maxsize=4096)
def _paulis(*chances: tuple[str, float]) -> Any:
    labels = ["I" * len(chances[0][0]), *(label[::-1] for label, _ in chances)]
    probabilities = [chance for _, chance in chances]
    return PauliError(labels, [max(0.0, 1 - sum(probabilities)), *probabilities]).to_instruction()


@lru_cache(maxsize=4096)
def _relaxation(t1: float, t2: float, seconds: float) -> Any:
    return thermal_relaxation_error(t1, t2, seconds).to_instruction()
