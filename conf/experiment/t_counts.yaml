# @package _global_
# T counts of Feynman's benchmarks (Amy), which circuit.directory must hold.
defaults:
  - override /task: resources
  - override /circuit: file
  - override /optimize: full

circuit: {directory: ../shared/circuits/feynman, hadamards: true}
task:
  _target_: pbcexp.tasks.t_counts.TCounts
  baseline: false
  # For any input, and with Hadamard gadgets where they help: TOHPE and FastTODD (Vandaele,
  # arXiv:2407.08695), and the best published count that we know of.
  published:
    - [mod5_4, 7, 7, 7]
    - [gf2^4_mult, 59, 49, 39]
    - [gf2^16_mult, 821, null, null]
    - [vbe_adder_3, 19, 19, 19]
    - [barenco_tof_5, 33, 33, 33]
    - [rc_adder_6, 37, 37, 37]
    - [tof_10, 55, 55, 55]
    - [adder_8, 119, 119, 117]
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      circuit.path: >-
        'tof_3.qasm','tof_5.qasm','tof_10.qasm','barenco_tof_5.qasm','mod5_4.qasm',
        'vbe_adder_3.qasm','rc_adder_6.qasm','gf2^4_mult.qasm','adder_8.qasm'

report:
  title: T counts; the published ones hold for any input
  x: circuit.path
  panels:
    - title: From |0...0>, with H on every qubit first
      metrics: [t_input, t]
      published: [{label: Kissinger and van de Wetering, y: [15, 31, 71, 40, 8, 24, 47, 68, 173]}]
    - title: Any input, without gadgets
      metrics: [any_full, any_max]
      published: [{label: Kissinger and van de Wetering, y: [15, 31, 71, 40, 8, 24, 47, 68, 173]}]
    - title: Any input, with gadgets
      metrics: [published_tohpe, published_fasttodd, any_gadgets]
      published: [{label: best known, x: [2, 3, 4, 5, 6, 7, 8], y: [55, 33, 7, 19, 37, 39, 117]}]
