"""A whole program on a device: its qubits, its counts and its dynamic circuit."""
