# @package _global_
# The fewest faults: every optimisation, and rotations applied with no gadget.
defaults:
  - override /compiler: direct
  - override /optimize: full
  - override /scheme: ancilla
