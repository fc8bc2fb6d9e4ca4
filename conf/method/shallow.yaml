# @package _global_
# The least depth at large t: every optimisation, and GHZ ancillas.
defaults:
  - override /compiler: static
  - override /optimize: full
  - override /scheme: ghz
