# @package _global_
# The input, the paper's method, lean, narrow and direct, on a fake device. It needs .[device].
defaults:
  - override /task: method_study
  - override /circuit: random_grid
  - override /noise: device

shots: 100000
n_circuits: 6
circuit: {rows: 2, cols: 3, n_cycles: 60}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      circuit.t: 2,4,6,8,10

report:
  title: Random circuits on 2 x 3 qubits, 60 cycles, under FakeHanoiV2's errors and times
  x: circuit.t
  panels:
    - title: Qubits
      metrics: [qubits_input, qubits_paper, qubits_lean, qubits_narrow, qubits_direct]
    - title: CX gates
      metrics: [cx_input, cx_paper, cx_lean, cx_narrow, cx_direct]
    - title: Expected faults in a shot
      metrics: [faults_input, faults_paper, faults_lean, faults_narrow, faults_direct]
    - title: Total variation distance
      metrics: [tv_input, tv_paper, tv_lean, tv_narrow, tv_direct, tv_sampling]
