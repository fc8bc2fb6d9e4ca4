"""What every stage shares: Pauli algebra, GF(2), errors, limits and kernel plumbing."""
