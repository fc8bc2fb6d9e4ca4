# docs/reference/config.md describes every key.
defaults:
  - schema
  - _self_
  - task: sample
  - circuit: hidden_shift
  - core: auto
  - compiler: auto
  - optimize: weight
  - scheme: ancilla
  - backend: exact
  - decomposition: optimal
  - noise: none
  - tracking: mlflow
  - method: null
  - experiment: null
  - cluster: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

shots: 1024
seed: 0
k: 1
epsilon: 0.1
p_fail: 0.01
n_circuits: 1
count_shots: 32
toffoli: unitary
synthesis:
  epsilon: null
angle_tolerance: null
u_phase: null
observable: null
max_qubits: null
max_weight: null
max_terms: null
device: null
format: null
resume: false
plot: null
verbose: false

hydra:
  job:
    name: pbcexp
  run:
    dir: ${hydra.runtime.cwd}/outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: ${hydra.run.dir}
  # Hydra's own copy of the config could hold a password; run.json has one that cannot.
  output_subdir: null
  callbacks:
    sweep:
      _target_: pbcexp.runners.sweeps.sweep.SweepCallback
