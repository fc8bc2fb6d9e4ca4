# Write the dynamic circuit and the PBC program.
_target_: pbcexp.tasks.export.Export
xor: false  # true writes a parity as one condition, which Qiskit's loader cannot read back
