"""From a circuit to its subroutine."""

from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from pbcexp.base.commutation import CommutationIndex
from pbcexp.base.errors import require, require_integer
from pbcexp.base.gf2 import Basis
from pbcexp.base.pauli import Pauli
from pbcexp.base.seeds import derive
from pbcexp.circuits import gate_kernels as op
from pbcexp.circuits.circuit import Circuit
from pbcexp.cores.core import Core
from pbcexp.cores.named import named_core
from pbcexp.passes.optimize import Optimize
from pbcexp.rotations.form import ALWAYS, S_TURN, Assignment, Measurement, Rotation, RotationForm
from pbcexp.rotations.from_circuit import rotation_form
from pbcexp.subroutines.export.record import in_bit_order
from pbcexp.subroutines.subroutine import Subroutine, total_weight
from pbcexp.subroutines.weight.basis import lightening_turns
from pbcexp.subroutines.weight.cap import capped
from pbcexp.subroutines.weight.columns import Columns


@dataclass(frozen=True, kw_only=True)
class Options:
    optimize: Optimize
    max_weight: int | None = None
    change_basis: bool | None = None
    """By default the basis is changed, except with optimize=none or a cap that calls for folds."""
    keep_state: bool | None = None
    """Whether the last Clifford is kept. By default it is, unless every qubit ends measured."""

    def __post_init__(self) -> None:
        if self.max_weight is not None:
            require_integer("max_weight", self.max_weight, least=2)
        for name in ("change_basis", "keep_state"):
            value = getattr(self, name)
            require(
                value is None or isinstance(value, bool),
                f"{name}={value!r} is not allowed; give true, false or null.",
            )

    @property
    def measure_all(self) -> bool:
        """Whether a circuit without measurements is to be read with one on each qubit."""
        return self.keep_state is False

    def apply(
        self, circuit: Circuit, *, core: str | Core, seed: int, progress: bool = False
    ) -> Subroutine:
        form = rotation_form(circuit, any_input=True)
        frame = form.frame
        if _ends_measured(circuit, form) if self.keep_state is None else not self.keep_state:
            form = replace(form, frame=())
        algebra = named_core(core, form.size)
        form = self.optimize.apply(
            form, core=algebra, seed=derive(seed, "optimize"), progress=progress
        )
        plain_weight, basis = total_weight(form.events), tuple[Rotation, ...]()
        if self._changes_basis(form):
            turns = lightening_turns(
                form.axes,
                form.n_qubits,
                frame=form.frame or frame,
                effort=self.optimize.effort,
                seed=derive(seed, "basis"),
            )
            basis, form = tuple(Rotation(axis, S_TURN) for axis in turns), _turned(form, turns)
        if self.max_weight is not None:
            form = capped(_with_ordered_bits(form), self.max_weight)
        return Subroutine(basis, form, circuit.t, plain_weight, circuit.error_bound)

    def _changes_basis(self, form: RotationForm) -> bool:
        if self.change_basis is not None:
            return self.change_basis
        # Folds choose a basis as they go, and in fewer operations.
        cap = self.max_weight
        return self.optimize.lean and (cap is None or all(p.weight <= cap for p in form.axes))


def _with_ordered_bits(form: RotationForm) -> RotationForm:
    """Folds will hold the measurements in their places, so any that stray are sorted first."""
    bits = [event.bit for event in form.events if isinstance(event, Measurement)]
    return form if bits == sorted(bits) else replace(form, events=tuple(in_bit_order(form)))


def _turned(form: RotationForm, turns: list[Pauli]) -> RotationForm:
    """What is left to do after these quarter turns."""
    if not turns:
        return form
    columns = Columns([*form.axes, *form.frame], form.n_qubits)
    for axis in turns:
        columns.turn(axis)
    axes = iter(columns.paulis())
    events = [e if isinstance(e, Assignment) else e._replace(axis=next(axes)) for e in form.events]
    return replace(form, events=tuple(events), frame=tuple(axes))


def _ends_measured(circuit: Circuit, form: RotationForm) -> bool:
    """Whether the last measurements fix the state, so that the bits say all there is to say."""
    if circuit.count(op.MEASURE) < form.n_inputs:
        return False
    ops = circuit.ops[~np.isin(circuit.ops[:, 0], (op.XOR, op.AND))]
    rows, last = np.arange(len(ops)), np.full(circuit.n_qubits + 1, -1)  # one spare, for ON_PRODUCT
    pairs = np.isin(ops[:, 0], (op.CX, op.CZ))
    np.maximum.at(last, ops[:, 1], rows)
    np.maximum.at(last, ops[pairs, 2], rows[pairs])
    measures = np.append((ops[:, 0] == op.MEASURE) & (ops[:, 4] == ALWAYS), False)
    if measures[last[: form.n_inputs]].all():
        return True
    if not len(ops) or ops[-1, 0] != op.MEASURE or not circuit.count(op.PRODUCT):
        return False
    later, independent = CommutationIndex(), Basis()
    for event in takewhile(lambda event: isinstance(event, Measurement), reversed(form.events)):
        assert isinstance(event, Measurement)
        if event.guard == ALWAYS and not later.anticommuting(event.axis):
            independent.add(event.axis.x << form.n_qubits | event.axis.z)
        later.append(event.axis)
    return len(independent) >= form.n_inputs
