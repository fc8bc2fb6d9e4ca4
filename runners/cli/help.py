"""The text of `--help`. It imports nothing, so that it answers at once."""

HELP = """\
pbcexp: compile, sample and estimate quantum circuits with Pauli-based computation.

usage: python -m pbcexp [-m] [key=value ...]
       python -m pbcexp ui [--uri URI] [--port N]      open the runs in the MLflow UI
       python -m pbcexp warm                           compile all kernels ahead of time
       python -m pbcexp upload DIRECTORY [--uri URI]   record finished runs in MLflow later
       python -m pbcexp merge DIRECTORY ...            merge the shards of one job

tasks, each with an example:
  sample       draw outcomes
      python -m pbcexp task=sample circuit=random_grid circuit.t=10 shots=4096
  expect       find the mean of an observable, exactly or on a device of max_qubits
      python -m pbcexp task=expect circuit=random_grid circuit.t=12 observable="Z0 Z1"
  hybrid       estimate each output bit on t - k magic qubits, or on max_qubits
      python -m pbcexp task=hybrid k=2
  detect       count the discards and logical errors of a noisy Stim file with detectors
      python -m pbcexp task=detect circuit=file circuit.path=noisy.stim shots=1e6
  resources    count the depth and gates of input and compiled circuits
      python -m pbcexp -m task=resources circuit=random_grid circuit.t=4,7 scheme=ancilla,ghz
  export       write the dynamic circuit as OpenQASM 3, and the program as JSON
      python -m pbcexp task=export scheme=cascade
  subroutine   write Pauli rotations for an unknown input state, for another tool
      python -m pbcexp task=subroutine optimize=full max_weight=4 format=stim
  boundary     find where compiled depth equals input depth
      python -m pbcexp task=boundary task.t_values=[7,10] n_circuits=5
  noise_study  compare the input, the schemes and k under noise
      python -m pbcexp task=noise_study backend=aer noise=depolarizing circuit=random_grid \
circuit.rows=2 circuit.cols=2 circuit.t=4 shots=256 epsilon=0.3
  method_study compare the input, the paper's method, lean and narrow
      python -m pbcexp task=method_study circuit=random_grid circuit.t=16
  device_study find where compiled circuits have fewer faults than their input
      python -m pbcexp task=device_study circuit=random_grid circuit.rows=2 circuit.cols=2 \
noise=device device=AllToAll task.t_values=[4] task.reuse=[[12,6]]
  utility      draw a curve of IBM's 127-qubit kicked Ising experiment
      python -m pbcexp task=utility task.case=4b task.n_angles=3
  cutting      compare the shots of virtual states and of circuit cutting
      python -m pbcexp task=cutting task.case=two_clusters max_qubits=5

options, the default first:
  circuit        hidden_shift (.n .n_ccz .shift), random_grid (.n_cycles .t .rows .cols),
                 file (.path: OpenQASM 2 or 3, QPY, Stim, .qc, .real, Quipper or NWQEC;
                 - reads stdin)
  compiler       auto, static, adaptive (as in the paper), narrow (fewest qubits, any angle),
                 direct (a plain circuit with few faults, any angle)
  core           auto, galois, packed: the GF(2) linear algebra; all give the same program
  optimize       weight, none (as in the paper), full (merges T), max (searches for fewer)
  scheme         ancilla, cascade, ghz, clifford
  backend        exact, aer, dummy
  decomposition  optimal, tensor (as in the paper), naive
  noise          none, depolarizing, device
  tracking       mlflow (.uri), none
  method         paper, lean, narrow, direct, shallow: a compiler, a level and a scheme at once
  cluster        slurm, local (submitit, here), ray_local; or hydra/launcher=joblib, ray
  experiment     hidden_shift_counts, hidden_shift_large, hidden_shift_hybrid, random_counts,
                 random_large, random_hybrid, boundary, sample_counts, robustness, t_counts,
                 authors_code, scheme_scaling, boundary_gain, noise, narrow, cutting,
                 noise_random, device, faults, utility

values:
  shots=1024 seed=0 k=1 epsilon=0.1 p_fail=0.01 n_circuits=1 count_shots=32
  toffoli=unitary (or measured: 4 T)  synthesis.epsilon=null (set it to round to Clifford+T)
  observable=null  max_qubits=null  max_weight=null  max_terms=null  device=null
  angle_tolerance=null  u_phase=null
  format=null (for subroutine: qasm, qpy, nwqec, stim, bicycle, qdk)
  resume=false  plot=null  verbose=false (true prints every metric)

-m sweeps over comma-separated values. --cfg job prints the config; --config-dir adds your own
options; --hydra-help lists Hydra's flags. docs/reference/config.md describes every key.
"""
