"""Stage 4: from rotation form to commuting Pauli measurements on magic qubits."""
