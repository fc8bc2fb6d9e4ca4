"""The narrow compiler: a fixed program that keeps few magic qubits alive at once."""
