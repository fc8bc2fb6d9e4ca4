"""The names and sizes of a subroutine's registers, in the order of their wires."""

from collections.abc import Sequence

from pbcexp.rotations.form import RotationForm


def qubit_registers(form: RotationForm) -> dict[str, int]:
    sizes = {"q": form.n_inputs, "helper": form.n_qubits - form.n_inputs}
    return {name: size for name, size in sizes.items() if size}


def bit_registers(form: RotationForm, measured_bits: Sequence[int]) -> dict[str, int]:
    several = len(form.registers) > 1
    sizes = {f"c{i}" if several else "c": size for i, size in enumerate(form.registers)}
    sizes["scratch"] = max(measured_bits, default=-1) + 1 - form.n_outputs
    return {name: size for name, size in sizes.items() if size > 0}
