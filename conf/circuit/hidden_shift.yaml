# The paper's hidden-shift circuits: t = 14 n_ccz.
_target_: pbcexp.circuits.hidden_shift.HiddenShift
n: 10
n_ccz: 1
shift: null  # quoted bits, or random; null is 1001110010 at n = 10, else random
segment: 200
