"""Stage 2: move the Cliffords to the end, which leaves Pauli rotations and measurements."""
