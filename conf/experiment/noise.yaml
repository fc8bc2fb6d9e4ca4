# @package _global_
# The input circuit, each scheme and each k, as noise grows.
defaults:
  - override /task: noise_study
  - override /circuit: hidden_shift
  - override /backend: aer
  - override /noise: depolarizing

shots: 1024
circuit: {n: 6}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      noise.scale: 0,1,3,10

report:
  title: Hidden shift, n = 6, t = 14; noise.scale = 1 is 0.1% error for each CX
  x: noise.scale
  panels:
    - title: Total variation distance
      metrics: [tv_input, tv_ancilla, tv_cascade, tv_ghz, tv_clifford]
    - title: Mean error of a bit's probability
      metrics: [error_input, error_k0, error_k1, error_k2, error_k3, error_k4]
