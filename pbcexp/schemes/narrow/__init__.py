"""A narrow program on a device: magic states, Pauli measurements and corrections."""
