"""Observables, their light cones, and their exact values."""
