# Count input and compiled depth, gates and qubits.
_target_: pbcexp.tasks.resources.Resources
baseline: true
verify: false
