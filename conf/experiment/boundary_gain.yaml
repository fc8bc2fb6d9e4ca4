# @package _global_
# The depth boundary of the paper's method and of ours.
defaults:
  - override /task: boundary
  - override /circuit: random_grid

n_circuits: 20
count_shots: 4
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      method: paper,lean,shallow

report:
  title: Below each curve, compiled circuits are shallower than their input
  published: [{x: [22, 295, 700, 1175], y: [7, 22, 37, 52]}]
