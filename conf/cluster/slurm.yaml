# @package _global_
# One Slurm job for each job of a sweep, through submitit.
defaults:
  - override /hydra/launcher: submitit_slurm

hydra:
  mode: MULTIRUN
  launcher:
    timeout_min: 240
    cpus_per_task: 2
    mem_gb: 10
    array_parallelism: 64
