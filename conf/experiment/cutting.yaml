# @package _global_
# Virtual magic states beside circuit cutting. Cutting's figures need the extra `cutting`.
defaults:
  - override /task: cutting

max_qubits: 5
epsilon: 0.05
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      task.case: shallow_grid,deep_grid,ising_chain,ising_lattice,weak_chain,two_clusters,two_deep_clusters

report:
  title: Shots for an error of 0.05, with 99% confidence, on a device of 5 qubits
