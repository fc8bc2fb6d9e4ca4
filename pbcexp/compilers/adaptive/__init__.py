"""The paper's compiler, which finds each Pauli from the outcomes before it."""
