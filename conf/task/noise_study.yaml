# Compare the input, each scheme and each k under noise.
_target_: pbcexp.tasks.noise_study.NoiseStudy
schemes: [ancilla, cascade, ghz, clifford]
k_values: [0, 1, 2, 3, 4]
choices: [first]  # of task.virtual
distances: true
