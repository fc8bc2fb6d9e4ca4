"""Stage 3: rewrite a rotation form so that it needs fewer magic qubits."""
