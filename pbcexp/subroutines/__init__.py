"""Rotations for an unknown input state, made light for a fault-tolerant machine."""
