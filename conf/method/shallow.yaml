# @package _global_
# The least depth at large t: every optimisation, and a CX tree.
defaults:
  - override /compiler: static
  - override /optimize: full
  - override /scheme: cascade
