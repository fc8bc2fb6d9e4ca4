"""Simulate a noisy program: its faults first, and then its histories. See docs/method/noise.md."""
