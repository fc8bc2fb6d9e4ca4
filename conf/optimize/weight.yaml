# Lighter measurements, side by side, on reused qubits.
_target_: pbcexp.passes.optimize.Optimize
level: weight
effort: 1
spare_qubits: 2
