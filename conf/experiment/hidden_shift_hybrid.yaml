# @package _global_
# The paper's shift, estimated with k = 1 to 4 virtual qubits.
defaults:
  - override /task: hybrid
  - override /decomposition: tensor
  - override /compiler: adaptive
  - override /optimize: none

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      k: 1,2,3,4

report:
  title: Hybrid estimates of the published shift 1001110010, epsilon = 0.1
