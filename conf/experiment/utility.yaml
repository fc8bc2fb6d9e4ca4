# @package _global_
# IBM's kicked Ising experiment (Kim et al., Nature 618, 500), beside the values of Begušić, Gray
# and Chan (arXiv:2308.05077) if task.directory holds them.
defaults:
  - override /task: utility

task: {directory: ../shared/utility}
max_terms: 1000000
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      task.case: 4a,4b,4c,4d,5a,5b

report:
  title: The kicked Ising model on 127 qubits
