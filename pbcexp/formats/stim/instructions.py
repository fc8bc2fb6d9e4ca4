"""The instructions of Stim and Clifft, by name."""

from pbcexp.circuits.circuit import LETTERS, gathering_gates, inverse_gates
from pbcexp.circuits.gate_kernels import CCZ, CX, CZ, SDG, TDG, H, S, T, X, Z
from pbcexp.formats.stim.channels import CHANNELS, CORRELATED, IDLE_CHANNELS, NOT_PAULI

Sequence = list[tuple[int, ...]]
"""Operations in time order, each a code and then positions among the gate's qubits."""

ALIASES = {"CNOT": "ZCX", "CX": "ZCX", "CY": "ZCY", "CZ": "ZCZ", "SWAPCZ": "CZSWAP", "H_XZ": "H"}
ALIASES |= {"SQRT_Z": "S", "SQRT_Z_DAG": "S_DAG", "M": "MZ", "MR": "MRZ", "R": "RZ", "U": "U3"}
ALIASES["E"] = "CORRELATED_ERROR"

_WORDS = {
    "I": (),
    "X": (X,),
    "Y": (X, Z),
    "Z": (Z,),
    "H": (H,),
    "S": (S,),
    "S_DAG": (SDG,),
    "T": (T,),
    "T_DAG": (TDG,),
    "SQRT_X": (H, S, H),
    "SQRT_X_DAG": (H, SDG, H),
    "SQRT_Y": (H, X),
    "SQRT_Y_DAG": (H, Z),
    "H_XY": (SDG, X),
    "H_YZ": (SDG, H, S),
    "H_NXY": (S, X),
    "H_NXZ": (H, X, Z),
    "H_NYZ": (S, H, SDG),
    "C_XYZ": (SDG, H),
    "C_ZYX": (H, S),
    "C_NXYZ": (SDG, H, Z),
    "C_NZYX": (H, S, X),
    "C_XNYZ": (S, H),
    "C_XYNZ": (S, H, Z),
    "C_ZNYX": (H, SDG),
    "C_ZYNX": (H, SDG, X),
}
_SWAP: Sequence = [(CX, 0, 1), (CX, 1, 0), (CX, 0, 1)]


def _in_bases(letters: str, diagonal: Sequence) -> Sequence:
    """A gate made of Z on two qubits, with these letters in their place."""
    onto_z = [gate for at in (0, 1) for gate in gathering_gates([(at, LETTERS[letters[at]])])]
    return [*(gate[:2] for gate in onto_z), *diagonal, *(g[:2] for g in inverse_gates(onto_z))]


CONTROLLED = {f"{a}C{b}": _in_bases(a + b, [(CZ, 0, 1)]) for a in "XYZ" for b in "XYZ"}
CONTROLLED["ZCX"] = [(CX, 0, 1)]

_TWO_QUBIT = CONTROLLED | {"II": [], "SWAP": _SWAP, "CZSWAP": [(CZ, 0, 1), *_SWAP]}
_TWO_QUBIT |= {"CXSWAP": [(CX, 1, 0), (CX, 0, 1)], "SWAPCX": [(CX, 0, 1), (CX, 1, 0)]}
_TWO_QUBIT["CH"] = [(S, 1), (H, 1), (T, 1), (CX, 0, 1), (TDG, 1), (H, 1), (SDG, 1)]
for _suffix, _phase in (("", S), ("_DAG", SDG)):
    _root: Sequence = [(_phase, 0), (_phase, 1), (CZ, 0, 1)]
    _TWO_QUBIT |= {f"SQRT_{a}{a}{_suffix}": _in_bases(a + a, _root) for a in "XYZ"}
    _TWO_QUBIT[f"ISWAP{_suffix}"] = _root + _SWAP

GATES: dict[str, tuple[int, Sequence]] = {
    **{name: (1, [(code, 0) for code in word]) for name, word in _WORDS.items()},
    **{name: (2, sequence) for name, sequence in _TWO_QUBIT.items()},
    "CCZ": (3, [(CCZ, 0, 1, 2)]),
    "CCX": (3, [(H, 2), (CCZ, 0, 1, 2), (H, 2)]),
}
"""Name -> the number of qubits, and the gate up to a global phase."""

PRODUCT_GATES = {"SPP": S, "SPP_DAG": SDG, "TPP": T, "TPP_DAG": TDG}
PRODUCTS = {*PRODUCT_GATES, "MPP", "R_PAULI", "EXP_VAL"}
"""These take Pauli products as their targets."""

# name -> the letters of the Pauli that it acts about, one for each of its qubits
ROTATIONS = {f"R_{a * size}": a * size for a in "XYZ" for size in (1, 2)}
MEASUREMENTS = {f"M{a * size}": a * size for a in "XYZ" for size in (1, 2)}
MEASUREMENTS |= {f"MR{a}": a for a in "XYZ"}
RESETS = {f"{kind}{a}": a for kind in ("R", "MR") for a in "XYZ"}

LAYOUT = {"TICK", "QUBIT_COORDS", "SHIFT_COORDS"}
"""These say where and when, and not what happens."""
OF_RECORDS = {"DETECTOR", "OBSERVABLE_INCLUDE", "READOUT_NOISE"}
"""These take entries of the record as their targets."""
HERALDED = {name for name in CHANNELS if name.startswith("HERALDED")}
RECORDING = {*MEASUREMENTS, *HERALDED, "MPP", "MPAD"}
"""These add an entry to the record for each group of targets."""

ARGUMENTS: dict[str, tuple[int, ...] | None] = {
    **dict.fromkeys(RECORDING, (0, 1)),
    **dict.fromkeys([*ROTATIONS, *CORRELATED, "R_PAULI", "OBSERVABLE_INCLUDE"], (1,)),
    **{name: (count,) for name, (_, count) in CHANNELS.items()},
    **dict.fromkeys([*IDLE_CHANNELS, "DETECTOR", "QUBIT_COORDS", "SHIFT_COORDS"]),
    "READOUT_NOISE": (1, 2),
    "U3": (3,),
}
"""Name -> how many numbers it takes in brackets, with None for any. All others take none."""

NAMES = {*ALIASES, *GATES, *PRODUCTS, *RESETS, *LAYOUT, *ARGUMENTS, *NOT_PAULI, "REPEAT"}
