# @package _global_
# The paper's hybrid hidden shift under noise: the input, each scheme, each k and each choice.
defaults:
  - override /task: noise_study
  - override /circuit: hidden_shift
  - override /noise: depolarizing
  - override /optimize: none
  - override /decomposition: tensor

shots: 100000
epsilon: 0.005
n_circuits: 2
task:
  choices: [first, fewest_faults, most_faults]
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      noise.scale: 1,10

report:
  title: Hidden shift, n = 10, t = 14; noise.scale = 1 is 0.1% error for each CX
  figure: by_k
  panels:
    - title: Mean error of a bit's probability
      metrics: [error_input, error_ancilla, error_cascade, error_ghz, error_clifford, error_k1, error_k4]
