# @package _global_
# The paper's scheme, with every optimisation.
defaults:
  - override /compiler: static
  - override /optimize: full
  - override /scheme: ancilla
