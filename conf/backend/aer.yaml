# Run the scheme's gates on Qiskit Aer.
_target_: pbcexp.backends.aer.Aer
method: auto  # or statevector, matrix_product_state
max_memory_gib: 8.0
