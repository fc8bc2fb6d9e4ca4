# @package _global_
# The input, the paper's method, lean and narrow, on a fake device. It needs .[device].
defaults:
  - override /task: method_study
  - override /circuit: random_grid
  - override /backend: aer
  - override /noise: device

shots: 1024
n_circuits: 4
circuit: {rows: 2, cols: 3, n_cycles: 60}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      circuit.t: 2,4,6,8,10

report:
  title: Random circuits on 2 x 3 qubits, 60 cycles; errors under FakeHanoiV2's noise model
  x: circuit.t
  panels:
    - title: Qubits
      metrics: [qubits_input, qubits_paper, qubits_lean, qubits_narrow]
    - title: CX gates
      metrics: [cx_input, cx_paper, cx_lean, cx_narrow]
    - title: Depth
      metrics: [depth_input, depth_paper, depth_lean, depth_narrow]
    - title: Total variation distance
      metrics: [tv_input, tv_paper, tv_lean, tv_narrow, tv_sampling]
