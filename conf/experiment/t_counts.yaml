# @package _global_
# T counts of Feynman's benchmarks (Amy), which circuit.directory must hold.
defaults:
  - override /task: resources
  - override /circuit: file
  - override /optimize: full

circuit: {directory: ../shared/circuits/feynman, hadamards: true}
task: {baseline: false}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      circuit.path: >-
        'tof_3.qasm','tof_5.qasm','tof_10.qasm','barenco_tof_5.qasm','mod5_4.qasm',
        'vbe_adder_3.qasm','rc_adder_6.qasm','gf2^4_mult.qasm','adder_8.qasm'

report:
  title: T counts with H on every qubit first; published ones hold for any input
  x: circuit.path
  panels:
    - title: T gates
      metrics: [t_input, t]
      published: [{label: Kissinger and van de Wetering, y: [15, 31, 71, 40, 8, 24, 47, 68, 173]}]
