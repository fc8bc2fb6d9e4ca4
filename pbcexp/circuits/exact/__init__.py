"""Exact Clifford+T forms of gates that would otherwise need other angles."""
