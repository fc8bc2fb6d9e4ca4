"""Hybrid computation: trade magic qubits for classical work."""
