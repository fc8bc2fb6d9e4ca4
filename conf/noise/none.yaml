# @package _global_
# No noise.
noise: null
