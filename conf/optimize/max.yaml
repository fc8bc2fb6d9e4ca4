# As full, then a search for fewer T rotations (TOHPE and FastTODD).
_target_: pbcexp.passes.optimize.Optimize
level: max
effort: 1  # the search's budget, counted in work and not in time
spare_qubits: 2
gadgets: false  # true: also trade Hadamards for helper qubits and conditions
seconds: null  # a time limit for each search
