# Find where compiled depth equals input depth, on random circuits.
_target_: pbcexp.tasks.boundary.Boundary
t_values: [7, 22, 37, 52]
