# @package _global_
# Random circuits of 40 cycles: where compiling stops paying.
defaults:
  - override /task: resources
  - override /circuit: random_grid
  - override /compiler: adaptive
  - override /optimize: none

n_circuits: 100
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      circuit.t: 1,4,7,10,13,16,19,22

report:
  title: Random circuits, 5 x 5 qubits, 40 cycles
  x: circuit.t
  panels:
    - title: Depth
      metrics: [input_depth, qiskit_depth, depth, bound_depth]
      published: [{label: deeper than the input, from_x: 10}]
    - title: CX gates
      metrics: [input_cx, qiskit_cx, cx, bound_cx]
      published: [{label: more than the input, from_x: 22}]
    - title: One-qubit gates
      metrics: [input_1q, qiskit_1q, gates_1q, bound_1q]
