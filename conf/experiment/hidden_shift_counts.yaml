# @package _global_
# Hidden shift at t = 14: the compiled size does not depend on n.
defaults:
  - override /task: resources
  - override /compiler: adaptive
  - override /optimize: none

n_circuits: 100
count_shots: 1024
circuit: {shift: random}
task: {verify: true}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      circuit.n: 10,14,18,22,28,32

report:
  title: Hidden shift, t = 14
  x: circuit.n
  log_y: true
  panels:
    - title: Depth
      metrics: [input_depth, qiskit_depth, depth]
      published: [{label: compiled, low: 111, high: 115}]
    - title: CX gates
      metrics: [input_cx, qiskit_cx, cx]
      published: [{label: compiled, low: 56, high: 58}]
    - title: One-qubit gates
      metrics: [input_1q, qiskit_1q, gates_1q]
      published: [{label: compiled, low: 92, high: 121}]
