"""Fit light cones to a device, by sharing experiments and by making magic states virtual."""
