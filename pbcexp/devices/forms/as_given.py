"""The input itself, and the programs that use gadgets, as gates that are ready to route."""

from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.circuit import Circuit
from pbcexp.circuits.gate_table import SAME_GATE
from pbcexp.compilers.compiled import Compiled
from pbcexp.compilers.direct.program import DirectProgram, Gate
from pbcexp.compilers.program import Parity, affine
from pbcexp.schemes.block import Scheme
from pbcexp.schemes.device.dynamic_circuit import DynamicCircuit

Cases = list[tuple[Parity, ...]]
"""A bit's value: 1 if, in one of these cases, all parities are 1. No two cases hold at once."""

MOST_CASES = 64
_NAMES = {code: name for name, code in SAME_GATE.items()} | {op.RZ: "rz", op.RESET: "reset"}


def input_program(circuit: Circuit) -> DirectProgram | None:
    """None if a measurement is conditioned, an output is no parity, or a condition is too long."""
    values: dict[int, Parity | Cases] = {op.ZERO: 0, op.ONE: 1}
    gates, wires, n_bits = list[Gate](), dict[int, int](), 0
    for code, a, b, c, guard in circuit.in_gates().ops.tolist():
        if code in (op.XOR, op.AND):
            values[a] = value = _computed(code, values.get(b, 0), values.get(c, 0))
            if isinstance(value, list) and len(value) > MOST_CASES:
                return None
            continue
        cases = [()] if guard == op.ALWAYS else _cases(values.get(guard, 0))
        qubits = tuple(
            wires.setdefault(q, len(wires)) for q in (a, b)[: 1 + (code in (op.CX, op.CZ))]
        )
        if code != op.MEASURE:
            angles = (circuit.angles[b][0],) if code == op.RZ else ()
            gates += [Gate(_NAMES[code], qubits, angles, case) for case in cases]
        elif cases == [()]:
            gates.append(Gate("measure", qubits))
            values[b], n_bits = 2 << n_bits, n_bits + 1
        elif cases:
            return None
    outputs = [values.get(bit, 0) for bit in range(sum(circuit.registers))]
    parities = tuple(value for value in outputs if isinstance(value, int))
    if len(parities) < len(outputs):
        return None
    return DirectProgram(circuit.t, len(wires), tuple(gates), 0, parities, circuit.registers)


def gadget_program(compiled: Compiled, scheme: Scheme) -> DirectProgram:
    """A static or a narrow program, with the scheme's gates."""
    from pbcexp.schemes.direct.qiskit_reader import with_gates_of

    dynamic, program = DynamicCircuit.of(compiled, scheme), compiled.program
    empty = DirectProgram(program.t, 0, (), 0, dynamic.outputs, program.registers)
    return with_gates_of(empty, dynamic.to_qiskit(portable=False))


def _computed(code: int, left: Parity | Cases, right: Parity | Cases) -> Parity | Cases:
    parity = affine(code, *(value if isinstance(value, int) else None for value in (left, right)))
    if parity is not None:
        return parity
    a, b = _cases(left), _cases(right)
    return _both(a, b) if code == op.AND else _both(a, _negated(b)) + _both(_negated(a), b)


def _cases(value: Parity | Cases) -> Cases:
    if isinstance(value, list):
        return value
    return [(value,)] if value > 1 else [()] * value


def _both(left: Cases, right: Cases) -> Cases:
    joined = (tuple(dict.fromkeys(a + b)) for a in left for b in right)
    return [case for case in joined if not any(parity ^ 1 in case for parity in case)]


def _negated(cases: Cases) -> Cases:
    result: Cases = [()]
    for case in cases:  # each fails at some first parity
        result = _both(result, [(*case[:at], case[at] ^ 1) for at in range(len(case))])
    return result
