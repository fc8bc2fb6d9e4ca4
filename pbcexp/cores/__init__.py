"""Linear algebra over GF(2), which the passes and compilers do once for a circuit."""
