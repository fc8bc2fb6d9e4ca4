"""Stage 5: the gates that measure each Pauli, their places, and their counts."""
