# As weight, after merging and pruning T rotations.
_target_: pbcexp.passes.optimize.Optimize
level: full
effort: 1
spare_qubits: 2
