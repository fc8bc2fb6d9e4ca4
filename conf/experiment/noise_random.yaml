# @package _global_
# The paper's hybrid random circuits under noise: the input, each k and each choice.
defaults:
  - override /task: noise_study
  - override /circuit: random_grid
  - override /noise: depolarizing

shots: 1000000
epsilon: 0.002
n_circuits: 4
circuit: {n_cycles: 8, t: 13}
task:
  schemes: []
  choices: [first, fewest_faults, most_faults]
  distances: false
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      noise.scale: 10,30

report:
  title: Random circuits, n = 25, t = 13, 8 cycles; noise.scale = 10 is 1% error for each CX
  figure: by_k
  panels:
    - title: Mean error of a bit's probability
      metrics: [error_input, error_k0, error_k1, error_k4]
