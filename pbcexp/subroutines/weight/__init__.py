"""Clifford rotations that make Paulis lighter: a basis, a cap, and any Clifford in such steps."""
