# The paper's random circuits.
_target_: pbcexp.circuits.random_grid.RandomGrid
n_cycles: 40
t: 7
rows: 5
cols: 5
