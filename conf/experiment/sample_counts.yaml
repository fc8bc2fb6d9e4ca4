# @package _global_
# The paper's table of samples. Every entry is really run.
defaults:
  - override /task: hybrid

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      decomposition: naive,tensor,optimal
      epsilon: 0.1,0.01
      k: 1,2,3,4

report:
  title: Samples for 99% confidence
  x: k
  log_y: true
  panels:
    - title: Samples
      metrics: [samples]
      published:
        - {x: [1, 2, 3, 4], y: [23790, 56610, 134595, 320355]}
        - {x: [1, 2, 3, 4], y: [2378685, 5658120, 13458960, 32014440]}
        - {x: [1, 2, 3, 4], y: [530, 1060, 2120, 4239]}
        - {x: [1, 2, 3, 4], y: [52984, 105967, 211933, 423866]}
        - {x: [1, 2, 3, 4], y: [530, 810, 1305, 2172]}
        - {x: [1, 2, 3, 4], y: [52984, 80904, 130438, 217107]}
    - title: Largest error
      metrics: [max_error]
