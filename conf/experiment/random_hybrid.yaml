# @package _global_
# Hybrid estimates on a shallow random circuit.
defaults:
  - override /task: hybrid
  - override /circuit: random_grid
  - override /decomposition: tensor
  - override /compiler: adaptive
  - override /optimize: none

seed: 1  # the first whose circuit has all three of the published probabilities
circuit: {n_cycles: 8, t: 13}
task: {compare: true}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      epsilon: 0.1,0.01

report:
  title: Hybrid estimates, n = 25, t = 13, k = 1
  published: [{label: probabilities, levels: [0, 0.146, 0.5]}]
