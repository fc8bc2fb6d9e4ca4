"""Compile kernels before a job needs them."""
