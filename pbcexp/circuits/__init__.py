"""Stage 1: generators, files and Qiskit circuits, lowered to a Clifford+T gate list."""
