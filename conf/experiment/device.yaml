# @package _global_
# Expected faults of the paper's random circuits on two kinds of device. It needs .[device].
defaults:
  - override /task: device_study
  - override /circuit: random_grid
  - override /noise: device

n_circuits: 2
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      device: FakeKingston,AllToAll

report:
  title: Random circuits on 5 x 5 qubits. Right of a boundary, compiling lowers the expected faults
  figure: boundary
  panels:
    - title: Cycles from which compiling pays, at t = 22
      metrics: [n_cycles_paper_t22, n_cycles_narrow_t22, n_cycles_direct_t22]
