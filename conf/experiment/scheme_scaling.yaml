# @package _global_
# How each scheme's depth grows with t, on deep random circuits.
defaults:
  - override /task: resources
  - override /circuit: random_grid
  - override /optimize: none

n_circuits: 5
circuit: {rows: 15, cols: 15, n_cycles: 2000}
task: {baseline: false}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      scheme: ancilla,cascade,ghz
      circuit.t: 6,12,25,50,100,200

report:
  title: Depth of the three schemes, 15 x 15 qubits, 2000 cycles
  x: circuit.t
  log_x: true
  log_y: true
  panels:
    - title: Depth
      metrics: [depth]
      growth: [t^2, t log t, t]
