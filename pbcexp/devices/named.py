"""Devices by name: Qiskit's fake backends, and one made-up device. None is ever contacted."""

import difflib
from functools import cache
from itertools import permutations
from typing import Any

from pbcexp.base.errors import PbcError, require

ALL_TO_ALL = "AllToAll"

# Round figures of the order of a trapped-ion machine's, and no real device's calibration.
_ION_QUBITS = 56
_ION_T1, _ION_T2 = 1000.0, 10.0
_ION_SECONDS_AND_ERRORS = {
    "rz": (0.0, 0.0),
    "sx": (10e-6, 3e-5),
    "x": (10e-6, 3e-5),
    "cz": (200e-6, 1e-3),
    "measure": (300e-6, 1e-3),
    "reset": (50e-6, 1e-3),
}


def target_of(device: Any, key: str = "device") -> Any:
    """The Qiskit `Target` of a backend, of a target, or of a name. Messages call it `key`."""
    from qiskit.transpiler import Target

    device = named_device(device, key) if isinstance(device, str) else device
    target = getattr(device, "target", device)
    require(
        isinstance(target, Target),
        f"{key} is a {type(device).__name__}. Give a Qiskit BackendV2 or Target, or the name of "
        "a fake backend, such as FakeKingston.",
    )
    return target


def named_device(name: str, key: str = "device") -> Any:
    """The fake backend of this name, or the `Target` of `AllToAll`. Callers share the object."""
    if name == ALL_TO_ALL:
        return _all_to_all()
    try:
        from qiskit_ibm_runtime import fake_provider
    except ImportError:
        raise PbcError(
            f'{key}={name} needs an extra. In the checkout, run: pip install ".[device]"'
        ) from None
    known = [n for n in dir(fake_provider) if n.startswith("Fake") and "Provider" not in n]
    if name not in known:
        near = ", ".join(difflib.get_close_matches(name, [*known, ALL_TO_ALL], cutoff=0))
        raise PbcError(f"{key}={name} is not a fake backend. The nearest are {near}.")
    return _built(getattr(fake_provider, name))


@cache
def _built(backend_class: Any) -> Any:
    return backend_class()


@cache
def _all_to_all() -> Any:
    from qiskit.circuit import IfElseOp
    from qiskit.circuit.library import get_standard_gate_name_mapping
    from qiskit.transpiler import InstructionProperties, QubitProperties, Target

    qubits = [QubitProperties(t1=_ION_T1, t2=_ION_T2) for _ in range(_ION_QUBITS)]
    target = Target(ALL_TO_ALL, num_qubits=_ION_QUBITS, qubit_properties=qubits)
    for name, (seconds, error) in _ION_SECONDS_AND_ERRORS.items():
        gate = get_standard_gate_name_mapping()[name]
        places = permutations(range(_ION_QUBITS), gate.num_qubits)
        target.add_instruction(gate, {at: InstructionProperties(seconds, error) for at in places})
    target.add_instruction(IfElseOp, name="if_else")
    return target
