"""The built-in schemes, by the names that the Python API takes."""

from pbcexp.schemes.ancilla import Ancilla
from pbcexp.schemes.block import Scheme
from pbcexp.schemes.cascade import Cascade
from pbcexp.schemes.clifford import Clifford
from pbcexp.schemes.ghz import Ghz

SCHEMES: dict[str, Scheme] = {
    "ancilla": Ancilla(),
    "cascade": Cascade(),
    "cascade_no_undo": Cascade(undo=False),
    "ghz": Ghz(),
    "clifford": Clifford(),
}
