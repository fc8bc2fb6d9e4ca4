"""Bring gates onto a device with Qiskit's transpiler, and judge the result."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pbcexp.base.errors import PbcError
from pbcexp.compilers.direct.program import Candidate, DirectProgram
from pbcexp.devices.chip import Chip
from pbcexp.devices.faults import expected_faults
from pbcexp.devices.placement import BEAM, best_places
from pbcexp.devices.timeline import timeline
from pbcexp.schemes.device.dynamic_circuit import DynamicCircuit

TRANSLATE, QUICK, MATCH, SHUFFLE, THOROUGH = "translate", "quick", "match", "shuffle", "thorough"
_IN_PLACE = {"layout_method": "trivial", "routing_method": "none"}
_OPTIONS: dict[str, dict[str, Any]] = {
    TRANSLATE: {"optimization_level": 1, **_IN_PLACE},
    QUICK: {"optimization_level": 1},
    MATCH: {"optimization_level": 3, "layout_method": "sabre"},
    SHUFFLE: {"optimization_level": 3, "layout_method": "sabre"},
    THOROUGH: {"optimization_level": 3},
}
"""Level 3 takes 6 s to place a chain of 60 qubits, which `moved` does in 0.1 s. So MATCH looks for
a place that needs no routing as level 2 does, and SHUFFLE does not look for one."""


class NotRoutable(PbcError):
    """Qiskit's transpiler cannot bring a circuit onto the device."""


def routed(program: DirectProgram, chip: Chip, form: str, way: str, seed: int) -> DirectProgram:
    """The program with the placement and the routing that Qiskit finds."""
    return _judged(program, _transpiled(program, chip, way, seed), chip, form)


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
    return routed(program, chip, form, TRANSLATE, 0)


def moved(
    program: DirectProgram, chip: Chip, *, beam: int = BEAM
) -> tuple[DirectProgram, dict[int, int]]:
    """A program on the device, on better qubits if there are any, and where each qubit went."""
    used = sorted({qubit for gate in program.gates for qubit in gate.qubits})
    wire_of, stay = {qubit: wire for wire, qubit in enumerate(used)}, {q: q for q in used}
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


def _transpiled(program: DirectProgram, chip: Chip, way: str, seed: int) -> Any:
    from qiskit.exceptions import QiskitError
    from qiskit.transpiler import generate_preset_pass_manager

    is_picky = way in (QUICK, MATCH, SHUFFLE) and not chip.couples_all
    is_picky = is_picky and program.n_qubits <= chip.most_sound
    key, target = (way, seed, is_picky), chip.sound_target if is_picky else chip.target
    preset = partial(generate_preset_pass_manager, target=target, seed_transpiler=seed)
    try:
        if key not in chip.pass_managers:
            # With all pairs coupled, Qiskit would spend minutes on placements that all fit.
            options = _OPTIONS[way] | (_IN_PLACE if chip.couples_all else {})
            chip.pass_managers[key] = passes = preset(**options)
            if way == MATCH and not chip.couples_all:
                quicker = preset(optimization_level=2)
                passes.layout, passes.routing = quicker.layout, quicker.routing
        return chip.pass_managers[key].run(_circuit(program))
    except QiskitError as error:
        cause = error.message.splitlines()[0].split(". ")[0].rstrip(".")[:200]
        raise NotRoutable(f"Qiskit cannot fit the circuit to the device: {cause}.") from None


def _judged(program: DirectProgram, circuit: Any, chip: Chip, form: str) -> DirectProgram:
    """The program whose gates are those of `circuit`, with its expected faults."""
    from pbcexp.schemes.direct.qiskit_reader import with_gates_of

    program = with_gates_of(program.measuring, circuit).measured_last()
    if program.has_conditions:
        program = program.pruned()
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
