# @package _global_
# The paper's hybrid random circuits under noise: the input, each k and each choice.
defaults:
  - override /task: noise_study
  - override /circuit: random_grid
  - override /noise: depolarizing
  - override /optimize: none
  - override /decomposition: tensor

shots: 200000
epsilon: 0.007
n_circuits: 5
circuit: {n_cycles: 8, t: 13}
task:
  schemes: []
  choices: [first, fewest_faults, most_faults]
  distances: false
noise: {scale: 10}
hydra:
  mode: MULTIRUN

report:
  title: Random circuits, n = 25, t = 13, 8 cycles, at 1% error for each CX
  figure: by_k
  panels:
    - title: Largest error of a bit's probability
      metrics: [max_error_input, max_error_k0, max_error_k1, max_error_k4]
