# @package _global_
# A Ray instance of the sweep's own, on this machine.
defaults:
  - override /hydra/launcher: ray

hydra:
  mode: MULTIRUN
  launcher:
    ray:
      init: {address: local, include_dashboard: false}
