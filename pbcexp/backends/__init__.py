"""Stage 6: run a compiled circuit and return its shots."""
