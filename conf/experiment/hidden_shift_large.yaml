# @package _global_
# Hidden shift at n = t = 42, counted with coin tosses.
defaults:
  - override /task: resources
  - override /backend: dummy
  - override /compiler: adaptive
  - override /optimize: none

n_circuits: 50
count_shots: 1024
circuit: {n: 42, n_ccz: 3}
hydra:
  mode: MULTIRUN

report:
  title: Hidden shift, n = t = 42
  panels:
    - title: Depth
      metrics: [input_depth, qiskit_depth, depth]
      published: [{x: [input_depth, depth], y: [568, 357], std: [64, 25]}]
    - title: CX gates
      metrics: [input_cx, qiskit_cx, cx]
      published: [{x: [input_cx, cx], y: [881, 187], std: [54, 26]}]
    - title: One-qubit gates
      metrics: [input_1q, qiskit_1q, gates_1q]
      published: [{x: [input_1q, gates_1q], y: [3572, 350], std: [0, 47]}]
