# @package _global_
# The paper's method.
defaults:
  - override /compiler: adaptive
  - override /optimize: none
  - override /scheme: ancilla
