"""The tags with which tsim (QuEra, version 0.1.5) writes non-Clifford gates as valid Stim."""

import re

from pbcexp.base.errors import require

NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

_WITH_T = {"S": "T", "S_DAG": "T_DAG", "SPP": "TPP", "SPP_DAG": "TPP_DAG"}
# (instruction, the name in its tag) -> the tag's parameters, in the order of that gate's arguments
_PARAMETERS: dict[tuple[str, str], tuple[str, ...]] = {
    **{("I", f"R_{letter}"): ("theta",) for letter in "XYZ"},
    ("I", "U3"): ("theta", "phi", "lambda"),
    ("SPP", "R_PAULI"): ("theta",),
    ("SPP_DAG", "R_PAULI"): ("theta",),
}
_ANGLE = re.compile(rf"\s*(\w+)\s*=\s*({NUMBER})\s*\*\s*pi\s*")


def tagged_gate(name: str, tag: str) -> tuple[str, list[float]] | None:
    """The gate that this tag makes of the instruction, and its angles in units of pi.

    >>> tagged_gate("SPP_DAG", "R_PAULI(theta=0.3*pi)"), tagged_gate("H", "T")
    (('R_PAULI', [-0.3]), None)
    """
    if name in _WITH_T and tag.partition(":")[0] == "T":  # the rest is the user's own label
        return _WITH_T[name], []
    gate, _, rest = tag.partition("(")
    if not (wanted := _PARAMETERS.get((name, gate))):
        return None
    found = [_ANGLE.fullmatch(part) for part in rest.removesuffix(")").split(",")]
    angles = {angle[1]: float(angle[2]) for angle in found if angle}
    example = ", ".join(f"{parameter}=0.3*pi" for parameter in wanted)
    require(
        rest.endswith(")") and len(found) == len(wanted) and angles.keys() == set(wanted),
        f"the tag [{tag[:60]}] is not like [{gate}({example})]",
    )
    sign = -1 if name == "SPP_DAG" else 1
    return gate, [sign * angles[parameter] for parameter in wanted]
