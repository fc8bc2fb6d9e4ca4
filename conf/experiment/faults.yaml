# @package _global_
# Do fewer expected faults mean a smaller error? On Aer, with waiting. It needs .[device].
defaults:
  - override /task: method_study
  - override /circuit: random_grid
  - override /backend: aer
  - override /noise: device

shots: 2048
n_circuits: 4
circuit: {rows: 2, cols: 2, t: 6}
noise: {name: FakeKingston}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      circuit.n_cycles: 20,80,320

report:
  title: Random circuits on 2 x 2 qubits with t = 6, on Aer under FakeKingston's timed noise
  figure: runs
  panels:
    - title: Expected faults
      metrics: [faults_input, faults_paper, faults_narrow, faults_direct]
    - title: Total variation distance
      metrics: [tv_input, tv_paper, tv_narrow, tv_direct, tv_sampling]
