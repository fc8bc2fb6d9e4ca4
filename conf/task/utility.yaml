# One case of IBM's kicked Ising experiment on 127 qubits, against the angle of the kick.
_target_: pbcexp.tasks.utility.task.Utility
case: 4b  # 4a, 4b, 4c, 4d, 5a or 5b
n_angles: 17  # evenly spaced from 0 to pi/2
directory: null  # where the published exact.csv and mix.csv are
