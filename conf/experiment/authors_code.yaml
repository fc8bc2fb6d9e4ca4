# @package _global_
# Our counts beside those of the authors' code, on files in circuit.directory.
defaults:
  - override /task: resources
  - override /circuit: file
  - override /compiler: adaptive
  - override /optimize: none

count_shots: 1024
circuit: {directory: ../shared/circuits/workloads}
task: {baseline: false}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      circuit.path: hsc_n10_t14.qasm,rqc_c40_t16.qasm,hsc_n42_t42.qasm

report:
  title: The paper's method, here and in CompHybPBC
  x: circuit.path
  panels:
    - {title: Depth, metrics: [depth], published: [{y: [113.6, 162.5, 400]}]}
    - {title: CX gates, metrics: [cx], published: [{y: [57.25, 96, 230]}]}
    - {title: One-qubit gates, metrics: [gates_1q], published: [{y: [110, 225, 428]}]}
