"""Simulate a narrow program in 2^width amplitudes for each history of outcomes."""
