# Simulate the Pauli measurements themselves.
_target_: pbcexp.backends.exact.Exact
max_memory_gib: 8.0
