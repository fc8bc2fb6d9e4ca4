"""Qiskit's gates, the ways to modify them, and a check of a lowered circuit against a matrix."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlModifier, Gate, InverseModifier, PowerModifier
from qiskit.circuit import library as lib
from qiskit.circuit.library.data_preparation import UniformSuperpositionGate
from qiskit.quantum_info import (
    Operator,
    Pauli,
    SparseObservable,
    SparsePauliOp,
    random_clifford,
    random_hermitian,
    random_statevector,
    random_unitary,
)

from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.readers import read
from tests.circuits.test_controls_against_matrices import MATRICES, STANDARD, alone

ANGLES = 4.1, -0.7, 8.3, 2.5
"""Some are beyond pi and 2 pi, where a root and a scaled angle part ways."""

_MATRICES = {code: STANDARD[name].to_matrix() for code, name in MATRICES.items()}


def error_of(source, matrix, **options):
    """How far the lowered `source` is from `matrix` on a random state, up to a global phase."""
    lowered = read(source, Lowering(**options), measure_all=False).in_gates()
    start, n = random_statevector(len(matrix), seed=1).data, lowered.n_qubits
    state = np.pad(start, (0, 2**n - len(start)))
    index = np.arange(2**n)
    for code, a, b, _, _ in lowered.ops.tolist():
        if code == op.CX:
            state = state[index ^ (index >> a & 1) << b]
        elif code == op.CZ:
            state = state * (1 - 2 * (index >> a & index >> b & 1))
        elif code == op.RZ:
            state = state * np.exp(1j * lowered.angles[b][0] * (index >> a & 1))
        else:
            state = (_MATRICES[code] @ state.reshape(-1, 2, 2**a)).ravel()
    wanted, found = matrix @ start, state[: len(start)]
    return np.linalg.norm(found - np.exp(1j * np.angle(np.vdot(wanted, found))) * wanted)


def named(name, *gates, phase=0.0):
    body = QuantumCircuit(max(gate.num_qubits for gate in gates), name=name, global_phase=phase)
    for gate in gates:
        body.append(gate, range(gate.num_qubits))
    return body.to_gate()


class OnlyAMatrix(Gate):
    def __init__(self):
        super().__init__("only_a_matrix", 2, [])

    def __array__(self, dtype=None, copy=None):
        return random_unitary(4, seed=3).data


class RoughlyDefined(OnlyAMatrix):
    def _define(self):
        self.definition = alone(lib.CXGate())


def _standard(gate):
    return lambda *angles: gate.base_class(*angles[: len(gate.params)])


def _evolution(operator, **options):
    return lambda a, *_: lib.PauliEvolutionGate(operator, a / 4, **options)


def _renamed(gate, name):
    gate = gate.to_mutable()
    gate.name = name
    return gate


# name -> a function of four angles, which may be parameters
GATES = {name: _standard(gate) for name, gate in STANDARD.items() if isinstance(gate, Gate)}
GATES |= {
    "open cu": lambda *angles: lib.CUGate(*angles, ctrl_state=0),
    "ccu": lambda *angles: lib.CUGate(*angles).control(1, ctrl_state=0, annotated=False),
    "mcphase": lambda a, *_: lib.MCPhaseGate(a, 2, ctrl_state=1),
    "mcx": lambda *_: lib.MCXGate(3, ctrl_state=5),
    "mcmt": lambda a, *_: lib.MCMTGate(lib.RYGate(a), 1, 2),
    "rv": lambda *_: lib.RVGate(0.3, 1.1, -2),
    "ms": lambda a, *_: lib.MSGate(3, a),
    "pauli": lambda *_: lib.PauliGate("XIY"),
    "product rotation": lambda a, *_: lib.PauliProductRotationGate(Pauli("-YIX"), a),
    "identity rotation": lambda a, *_: lib.PauliProductRotationGate(Pauli("II"), a),
    "evolution": _evolution(SparsePauliOp(["XY", "ZZ", "II"], [1, -0.5, 0.3])),
    "clashing evolution": _evolution(SparsePauliOp(["XXI", "IYY", "III"], [1, 2, 0.3])),
    "projector evolution": _evolution(SparseObservable.from_list([("1X", 1), ("0I", 0.4)])),
    "clashing projectors": _evolution([SparseObservable("+l"), SparseObservable("Z1")]),
    "hamiltonian": lambda a, *_: lib.HamiltonianGate(random_hermitian(4, seed=1), a),
    "unitary": lambda *_: lib.UnitaryGate(random_unitary(4, seed=2)),
    "almost the identity": lambda *_: lib.UnitaryGate(Operator(lib.RXXGate(2e-5))),
    "typed in": lambda *_: lib.UnitaryGate(random_unitary(4, seed=1).data.round(9)),
    "permutation": lambda *_: lib.PermutationGate([2, 0, 1]),
    "linear": lambda *_: lib.LinearFunction([[1, 1], [0, 1]]),
    "clifford": lambda *_: random_clifford(2, seed=4),
    "diagonal": lambda *_: lib.DiagonalGate(np.exp(1j * np.array(ANGLES))),
    "ucry": lambda *_: lib.UCRYGate([0.3, 4.0]),
    "uc": lambda *_: lib.UCGate([random_unitary(2, seed=seed).data for seed in (1, 2)]),
    "preparation": lambda *_: lib.StatePreparation(random_statevector(4, seed=5)),
    "isometry": lambda *_: lib.Isometry(random_unitary(4, seed=6).data[:, :2], 0, 0),
    "uniform": lambda *_: UniformSuperpositionGate(3, 2),
    "qft": lambda *_: lib.QFTGate(3),
    "graph": lambda *_: lib.GraphStateGate([[0, 1], [1, 0]]),
    "and": lambda *_: lib.AndGate(2, [1, -1]),
    "or": lambda *_: lib.OrGate(2),
    "xor": lambda *_: lib.BitwiseXorGate(2, 1),
    "inner product": lambda *_: lib.InnerProductGate(1),
    "adder": lambda *_: lib.HalfAdderGate(1),
    "comparator": lambda *_: lib.IntegerComparatorGate(2, 2),
    "phase oracle": lambda *_: lib.PhaseOracleGate("a & ~b"),
    "flip oracle": lambda *_: lib.BitFlipOracleGate("a | b"),
    "linear rotations": lambda *_: lib.LinearPauliRotationsGate(2, 0.4, 0.2),
    "subcircuit": lambda a, b, *_: named("own", lib.RXGate(a), lib.RZZGate(a + b), phase=b),
    "with an evolution": lambda a, *_: named("own", GATES["clashing evolution"](a)),
    "with a ccu": lambda *angles: named("own", GATES["ccu"](*angles)),
    "with an annotation": lambda a, *_: named("own", annotated(lib.RXGate(a), "ci")),
    "called h": lambda a, *_: named("h", lib.RYGate(a), phase=0.4),
    "called cx": lambda *_: named("cx", lib.CSGate(), lib.HGate()),
    "called unitary": lambda *_: named("unitary", lib.TGate()),
    "called measure": lambda *_: named("measure", lib.SXGate()),
    "with one called swap": lambda *_: named("own", named("swap", lib.CHGate()), lib.TGate()),
    "renamed": lambda *_: _renamed(lib.SGate(), "x"),
    "labelled": lambda a, *_: lib.RYGate(a, label="rz"),
    "only a matrix": lambda *_: OnlyAMatrix(),
    "roughly defined": lambda *_: RoughlyDefined(),
}

MODIFIERS = {
    "c": ControlModifier(1),
    "o": ControlModifier(2, 1),
    "i": InverseModifier(),
    "r": PowerModifier(0.5),
    "f": PowerModifier(-1.3),
    "p": PowerModifier(-2),
}
WORDS = "", *MODIFIERS, "ci", "cr", "rc", "ir"
"""Modifiers by their letters, the innermost first."""


def annotated(gate, word):
    return AnnotatedOperation(gate, [MODIFIERS[letter] for letter in word]) if word else gate


def built(gate, word):
    """The same by the gate's own methods, which need not agree with `annotated` on a root."""
    for modifier in map(MODIFIERS.get, word):
        if isinstance(modifier, ControlModifier):
            n, state = modifier.num_ctrl_qubits, modifier.ctrl_state
            gate = gate.control(n, ctrl_state=state, annotated=False)
        else:
            gate = gate.power(modifier.power) if hasattr(modifier, "power") else gate.inverse()
    return gate
