"""Many Pauli rotations for each pass over a state vector: `docs/method/fusion.md`."""
