# @package _global_
# The norm of our mixtures beside the robustness of magic.
defaults:
  - override /task: hybrid

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      decomposition: tensor,optimal
      k: 1,2,3,4,5,6,7

report:
  title: Norm of the mixture for k copies of |A>
  x: k
  panels:
    - title: l1 norm
      metrics: [l1_norm]
      published:
        - x: [1, 2, 3, 4, 5, 6, 7]
          y: [1.414214, 1.747547, 2.218951, 2.862742, 3.687052, 4.738934, 6.076446]
