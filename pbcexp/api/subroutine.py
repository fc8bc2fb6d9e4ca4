"""Compile a circuit for an unknown input state, and write it for other tools."""

import os
from pathlib import Path
from typing import Any

from pbcexp.base.errors import PbcError, require_integer
from pbcexp.base.files import write_atomically
from pbcexp.circuits.lowering import Lowering
from pbcexp.formats.qdk import logical_counts
from pbcexp.formats.readers import read
from pbcexp.formats.writers import FORMATS, named_format
from pbcexp.passes.optimize import Optimize
from pbcexp.subroutines import subroutine as parts
from pbcexp.subroutines.export.record import recorded_bits
from pbcexp.subroutines.options import Options


def subroutine(
    circuit: Any,
    optimize: str = "full",
    *,
    max_weight: int | None = None,
    change_basis: bool | None = None,
    keep_state: bool | None = None,
    toffoli: str = "unitary",
    synthesis_epsilon: float | None = None,
    angle_tolerance: float | None = None,
    u_phase: str | None = None,
    gadgets: bool = False,
    seconds: float | None = None,
    core: str = "auto",
    effort: int = 1,
    seed: int = 0,
) -> "Subroutine":
    """Turn a `QuantumCircuit` or a file into Pauli rotations that act alike on every input state.

    The options are those of `task=subroutine`, which docs/guides/subroutines.md describes.

    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(3)
    >>> _ = circuit.ccx(0, 1, 2)
    >>> capped = subroutine(circuit, max_weight=2)
    >>> capped.t, capped.largest_weight
    (7, 2)
    """
    require_integer("seed", seed, least=0)
    options = Options(
        optimize=Optimize(level=optimize, effort=effort, gadgets=gadgets, seconds=seconds),
        max_weight=max_weight,
        change_basis=change_basis,
        keep_state=keep_state,
    )
    lowering = Lowering(
        toffoli=toffoli,
        synthesis_epsilon=synthesis_epsilon,
        angle_tolerance=angle_tolerance,
        u_phase=u_phase,
    )
    lowered = read(circuit, lowering, measure_all=options.measure_all)
    return Subroutine(options.apply(lowered, core=core, seed=seed))


class Subroutine:
    """A change of basis, Pauli rotations and measurements, and a last Clifford.

    Get one from `pbcexp.subroutine`.
    """

    def __init__(self, compiled: parts.Subroutine) -> None:
        self._parts = compiled

    def __repr__(self) -> str:
        return f"<PBC subroutine of {self.t} rotations on {self._parts.form.n_qubits} qubits>"

    @property
    def t(self) -> int:
        """The number of rotations that are not Clifford."""
        return self._parts.form.t

    @property
    def t_depth(self) -> int:
        """The number of layers of such rotations that commute."""
        return len(self._parts.layers)

    @property
    def total_weight(self) -> int:
        """Of the rotations and measurements, without the change of basis and the last Clifford."""
        return parts.total_weight(self._parts.form.events)

    @property
    def largest_weight(self) -> int:
        return self._parts.largest_weight

    @property
    def record(self) -> list[int]:
        """The circuit's classical bit for each measurement of a Stim, NWQEC or bicycle file."""
        return recorded_bits(self._parts)

    def resources(self) -> dict[str, float]:
        """The metrics of `task=subroutine`."""
        return self._parts.metrics()

    def logical_counts(self) -> dict[str, int]:
        """The argument of `qdk.estimator.LogicalCounts`."""
        return logical_counts(self._parts)

    def to_qiskit(self) -> Any:
        """A `QuantumCircuit` of Pauli product rotations and measurements, between Clifford gates.

        The input's qubits and bits come first. Helper qubits follow, and must start in |0>.
        """
        from pbcexp.formats.qiskit import to_qiskit

        return to_qiskit(self._parts)

    def save(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Write qasm, qpy, nwqec, stim, bicycle or qdk. By default the path's suffix decides."""
        file = Path(path).expanduser()
        by_suffix = {option.suffix: name for name, option in FORMATS.items()}
        if format is None and file.suffix not in by_suffix:
            raise PbcError(f"{file.name} names no format. Give format=, from {', '.join(FORMATS)}.")
        chosen = named_format(by_suffix[file.suffix] if format is None else format)
        write_atomically(file, chosen.write(self._parts))
