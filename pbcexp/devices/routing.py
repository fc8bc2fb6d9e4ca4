"""Bring gates onto a device with Qiskit's transpiler, and judge the result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pbcexp.base.errors import PbcError
from pbcexp.compilers.direct.program import Candidate, DirectProgram
from pbcexp.devices.chip import Chip
from pbcexp.devices.faults import expected_faults
from pbcexp.devices.placement import BEAM, best_places
from pbcexp.devices.timeline import timeline
from pbcexp.schemes.device.dynamic_circuit import DynamicCircuit


class NotRoutable(PbcError):
    """Qiskit's transpiler cannot bring a circuit onto the device."""


def route(circuit: Any, device: Any, *, seed: int = 0, level: int = 3) -> Any:
    """A Qiskit circuit as Qiskit places and routes it for a `Chip`, a backend or a target."""
    chip = Chip.of(device)
    return _run(circuit, chip, optimization_level=level, seed_transpiler=seed)


def routed(
    program: DirectProgram, chip: Chip, form: str, *, seed: int, level: int
) -> DirectProgram:
    """The program with the placement and the routing that Qiskit finds."""
    return _judged(program, route(_circuit(program), chip, seed=seed, level=level), chip, form)


def placed(program: DirectProgram, chip: Chip, form: str, places: Sequence[int]) -> DirectProgram:
    """The program with wire w on qubit `places[w]`, which must couple the wires that it couples."""
    program = program.measuring
    gates = tuple(
        gate._replace(
            name="measure" if gate.measures else gate.name,
            qubits=tuple([places[wire] for wire in gate.qubits]),
        )
        for gate in program.gates
    )
    program = replace(program, gates=gates, n_qubits=chip.target.num_qubits or max(places) + 1)
    options = {"layout_method": "trivial", "routing_method": "none", "seed_transpiler": 0}
    return _judged(
        program, _run(_circuit(program), chip, optimization_level=1, **options), chip, form
    )


def moved(
    program: DirectProgram, chip: Chip, *, beam: int = BEAM
) -> tuple[DirectProgram, dict[int, int]]:
    """A program on the device, on better qubits if there are any, and where each qubit went."""
    used = sorted({qubit for gate in program.gates for qubit in gate.qubits})
    wire_of, stay = (
        {qubit: wire for wire, qubit in enumerate(used)},
        dict(zip(used, used, strict=True)),
    )
    faults, gates = np.zeros((len(used), chip.size)), np.zeros((len(used), len(used)))
    for name, qubits, _, conditions in program.gates:
        if len(qubits) == 1:
            faults[wire_of[qubits[0]]] += chip.costs(name)[1] / (2 if conditions else 1)
        else:
            gates[wire_of[qubits[0]], wire_of[qubits[1]]] += 1
    for slot in timeline(_circuit(program), chip.calibration, latency=chip.latency):
        for qubit, seconds in slot.waits:
            faults[wire_of[qubit]] += seconds * chip.waiting
    places = best_places(chip, faults, gates + gates.T, beam=beam)
    if places is None or places == used:
        return program, stay
    went = dict(zip(used, places, strict=True))
    other = placed(
        program, chip, program.candidates[0].form, [went.get(q, 0) for q in range(used[-1] + 1)]
    )
    return (other, went) if faults_of(other) < faults_of(program) else (program, stay)


def faults_of(program: DirectProgram) -> float:
    return program.candidates[0].faults


def _circuit(program: DirectProgram, *, portable: bool = False) -> Any:
    return DynamicCircuit.of_direct(program).to_qiskit(portable=portable)


def _run(circuit: Any, chip: Chip, **options: Any) -> Any:
    from qiskit.exceptions import QiskitError
    from qiskit.transpiler import generate_preset_pass_manager

    try:
        if (key := tuple(options.items())) not in chip.pass_managers:
            chip.pass_managers[key] = generate_preset_pass_manager(target=chip.target, **options)
        return chip.pass_managers[key].run(circuit)
    except QiskitError as error:
        cause = error.message.splitlines()[0].split(". ")[0].rstrip(".")[:200]
        raise NotRoutable(f"Qiskit cannot fit the circuit to the device: {cause}.") from None


def _judged(program: DirectProgram, circuit: Any, chip: Chip, form: str) -> DirectProgram:
    """The program whose gates are those of `circuit`, with its expected faults."""
    from pbcexp.schemes.direct.qiskit_reader import with_gates_of

    program = with_gates_of(program.measuring, circuit).measured_last()
    gates, can = list(program.gates), np.isfinite(chip.costs(chip.mid_measure)[1])
    for place in program.midway:
        if can[gates[place].qubits[0]]:
            gates[place] = gates[place]._replace(name=chip.mid_measure)
    program = replace(program, gates=tuple(gates))
    found = expected_faults(
        _circuit(program, portable=True), chip.calibration, latency=chip.latency
    )
    sizes = program.width, program.two_qubit_gates, len(program.midway)
    causes = found.gates, found.readout, found.waiting
    return replace(program, candidates=(Candidate(form, *sizes, found.duration, *causes),))
