"""A direct program as a circuit again, so that a simulator runs its gates and not its input."""

from collections.abc import Sequence
from functools import reduce

from pbcexp.base.gf2 import ones
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.angles import AngleRule
from pbcexp.circuits.circuit import Circuit, GateList
from pbcexp.circuits.gate_table import EULER_ANGLES, SAME_GATE, SEQUENCES, add_gate
from pbcexp.compilers.adaptive.program import AdaptiveProgram
from pbcexp.compilers.direct.program import DirectProgram
from pbcexp.compilers.narrow.compiler import compile_narrow
from pbcexp.compilers.narrow.events import NotNarrow
from pbcexp.compilers.narrow.program import NarrowProgram
from pbcexp.compilers.program import Parity
from pbcexp.passes.reduce import reduce_t
from pbcexp.rotations.from_circuit import rotation_form

_ROUNDING = 1e-11
"""What a transpiler's arithmetic leaves of an exact multiple of pi/4, in radians."""


def as_narrow(program: DirectProgram, seed: int) -> NarrowProgram | AdaptiveProgram:
    """The program's gates, compiled for a simulator. Adaptive if a condition is no parity."""
    form = reduce_t(rotation_form(lowered(program)))
    try:
        return compile_narrow(form, seed=seed)
    except NotNarrow:
        form.require_clifford_t()
        return AdaptiveProgram(form)


def lowered(program: DirectProgram) -> Circuit:
    """Only the qubits in use are kept, and each coin gets one of its own."""
    n_outputs, rule = len(program.outputs), AngleRule(_ROUNDING, literal=True)
    gates = GateList(n_outputs + program.n_bits + program.n_coins)
    used = sorted({qubit for gate in program.gates for qubit in gate.qubits})
    place, next_bit = {qubit: index for index, qubit in enumerate(used)}, n_outputs

    def value(parity: Parity) -> int:
        bits = [n_outputs + bit for bit in ones(parity >> 1)]
        start = op.ONE if parity & 1 else op.ZERO
        return reduce(
            lambda left, right: gates.compute(op.XOR, left, right), bits or [op.ZERO], start
        )

    for gate in program.gates:
        qubits, guards = [place[qubit] for qubit in gate.qubits], list(map(value, gate.conditions))
        if guards:
            gates.guard = reduce(lambda left, right: gates.compute(op.AND, left, right), guards)
        if gate.measures:
            gates.add(op.MEASURE, qubits[0], next_bit)
            next_bit += 1
        elif gate.name == "reset":
            gates.add(op.RESET, qubits[0], gates.scratch_bit())
        else:
            _add(gates, gate.name, gate.angles, qubits, rule)
        gates.guard = op.ALWAYS
    for coin in range(program.n_coins):
        gates.add(op.H, len(used) + coin)
        gates.add(op.MEASURE, len(used) + coin, next_bit + coin)
    for bit, parity in enumerate(program.outputs):
        gates.add(op.XOR, bit, value(parity), op.ZERO)
    n_qubits = max(1, len(used) + program.n_coins)
    return Circuit(n_qubits, program.registers, gates.n_bits, gates.to_array(), tuple(gates.angles))


def _add(
    gates: GateList, name: str, angles: Sequence[float], qubits: list[int], rule: AngleRule
) -> None:
    if name in SAME_GATE or name in SEQUENCES or name in EULER_ANGLES:
        add_gate(gates, name, angles, qubits, rule, name)
        return
    from qiskit.circuit.library import get_standard_gate_name_mapping

    body = get_standard_gate_name_mapping()[name].base_class(*angles).definition
    for inner in body.data:
        own = [qubits[body.find_bit(qubit).index] for qubit in inner.qubits]
        _add(gates, inner.name, list(map(float, inner.params)), own, rule)
