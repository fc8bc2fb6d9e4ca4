"""Sampling beside other simulators. `python -m benchmarks` runs these."""
