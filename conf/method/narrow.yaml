# @package _global_
# The fewest qubits: every optimisation, and a schedule for width.
defaults:
  - override /compiler: narrow
  - override /optimize: full
  - override /scheme: ancilla
