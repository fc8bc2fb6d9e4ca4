"""Other names for Qiskit's standard gates. The fast scanner shares them, and has no Qiskit."""

OPENQASM = {"U": "u", "CX": "cx", "phase": "p", "cphase": "cp", "c3sqrtx": "c3sx", "rc3x": "rcccx"}
BRAKET = {
    "i": "id",
    "si": "sdg",
    "ti": "tdg",
    "v": "sx",
    "vi": "sxdg",
    "cv": "csx",
    "cnot": "cx",
    "ccnot": "ccx",
    "phaseshift": "p",
    "cphaseshift": "cp",
    "prx": "r",
    "xx": "rxx",
    "yy": "ryy",
    "zz": "rzz",
}
QUANTINUUM = {"Rz": "rz", "U1q": "r", "RZZ": "rzz"}

VENDORS = dict.fromkeys(("prx", "xx", "yy", "zz", "xy", "pswap", "gpi", "gpi2", "ms"), "Braket")
VENDORS |= dict.fromkeys(("U1q", "ZZ", "Rxxyyzz"), "Quantinuum")
"""The gates that other tools know by the same name, with other signs, units or factors."""
