# @package _global_
# The paper's depth boundary.
defaults:
  - override /task: boundary
  - override /circuit: random_grid
  - override /backend: dummy
  - override /compiler: adaptive
  - override /optimize: none

n_circuits: 100
count_shots: 4
hydra:
  mode: MULTIRUN

report:
  title: Where compiled depth equals input depth
  published: [{x: [22, 295, 700, 1175], y: [7, 22, 37, 52]}]
