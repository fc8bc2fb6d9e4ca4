"""The pass's own check refuses wrong results, also far beyond the reach of a state vector."""

from dataclasses import replace

import pytest
from qiskit import QuantumCircuit

from pbcexp.base.pauli import Pauli
from pbcexp.passes.optimize import Optimize
from pbcexp.passes.search import sweep
from pbcexp.passes.search.check import Replacement, WrongResult, check
from pbcexp.passes.search.layer import KnownStrings, Layer
from pbcexp.passes.search.todd.descent import Descents
from pbcexp.rotations.form import S_TURN, Rotation
from tests.passes.layered_circuits import form_of, layered_circuit

MAX = Optimize(level="max", gadgets=True, effort=0)


def ladder(n_toffolis):
    circuit = QuantumCircuit(2 * n_toffolis + 1)
    for at in range(0, 2 * n_toffolis, 2):
        circuit.ccx(at, at + 1, at + 2)
    return form_of(circuit)


def checked(form):
    """The arguments of the last check that the pass makes."""
    calls = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sweep, "check", lambda *arguments: calls.append(arguments))
        MAX.apply(form)
    check(*calls[-1])
    return calls[-1]


def test_any_change_to_the_result_is_caught():
    before, steps, after = checked(ladder(3))
    assert after.n_qubits > before.n_qubits
    for at, event in enumerate(after.events):
        for changed in ([], [event._replace(axis=event.axis.negated())]):
            events = (*after.events[:at], *changed, *after.events[at + 1 :])
            with pytest.raises(WrongResult):
                check(before, steps, replace(after, events=events))
    for at, row in enumerate(after.frame):
        frame = (*after.frame[:at], row.negated(), *after.frame[at + 1 :])
        with pytest.raises(WrongResult, match="last Clifford"):
            check(before, steps, replace(after, frame=frame))


@pytest.mark.parametrize("fault", ["a T too few", "a CCZ too many", "no Pauli", "a gadget's sign"])
def test_a_fault_in_the_search_is_caught_on_81_qubits(fault, monkeypatch):
    run, difference, gadget_events = Descents.run, Layer.difference, sweep.gadget_events

    def with_ccz(self, work):  # only the cubic part of the polynomial shows this
        return sorted({*run(self, work)} ^ {*range(1, 8)})

    def with_a_wrong_sign(*arguments):
        events = gadget_events(*arguments)
        at = next(at for at, event in enumerate(events[1:], 1) if event.turns == S_TURN)
        events[at] = events[at]._replace(axis=events[at].axis.negated())
        return events

    faults = {
        "a T too few": (Descents, "run", lambda self, work: run(self, work)[1:]),
        "a CCZ too many": (Descents, "run", with_ccz),
        "no Pauli": (Layer, "difference", lambda self, new: difference(self, new)[:-1]),
        "a gadget's sign": (sweep, "gadget_events", with_a_wrong_sign),
    }
    monkeypatch.setattr(*faults[fault])
    with pytest.raises(WrongResult, match="the phases differ"):
        MAX.apply(ladder(40))


def test_false_grounds_are_caught(monkeypatch):
    circuit = layered_circuit(1, measured=True, from_zero=True)
    program = form_of(circuit, any_input=False)
    with monkeypatch.context() as patch:
        patch.setattr(KnownStrings, "pass_event", lambda self, axis: None)
        with pytest.raises(WrongResult, match="does not commute"):
            MAX.apply(program)
    monkeypatch.setattr(sweep._Sweep, "_noticed_by", lambda self, paulis: [0] * len(paulis))
    with pytest.raises(WrongResult, match="dropped that matters"):
        MAX.apply(program)


def test_a_wrong_order_is_caught():
    x, z = Rotation(Pauli(1, 0)), Rotation(Pauli(0, 1))
    before = replace(form_of(QuantumCircuit(1)), events=(x, z))
    check(before, [0, 1], before)
    with pytest.raises(WrongResult, match="moved past"):
        check(before, [1, 0], replace(before, events=(z, x)))
    with pytest.raises(WrongResult, match="lost"):
        check(before, [0], replace(before, events=(x,)))


def test_gadgets_out_of_place_are_caught():
    before, steps, after = checked(ladder(3))
    (step,) = (step for step in steps if isinstance(step, Replacement))
    for gadgets in (step.gadgets[::-1], step.gadgets[:-1]):
        with pytest.raises(WrongResult, match="helper"):
            check(before, [step._replace(gadgets=gadgets)], after)


def test_an_unknown_input_is_not_taken_for_zero(monkeypatch):
    monkeypatch.setattr(sweep, "KnownStrings", lambda n_inputs: KnownStrings(0))
    with pytest.raises(WrongResult, match="not known"):
        MAX.apply(ladder(3))
