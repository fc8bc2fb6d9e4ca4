"""Simulate an adaptive program, one measurement after another."""
