# @package _global_
# Random circuits at the last point of the boundary.
defaults:
  - override /task: resources
  - override /circuit: random_grid
  - override /backend: dummy
  - override /compiler: adaptive
  - override /optimize: none

n_circuits: 100
circuit: {n_cycles: 1175, t: 52}
hydra:
  mode: MULTIRUN

report:
  title: Random circuits, 1175 cycles, t = 52
  panels:
    - title: CX gates
      metrics: [input_cx, qiskit_cx, cx]
      published: [{x: [input_cx, cx], y: [5875, 1475], std: [0, 62]}]
    - title: One-qubit gates
      metrics: [input_1q, qiskit_1q, gates_1q]
      published: [{x: [input_1q, gates_1q], y: [18309, 2092], std: [219, 129]}]
