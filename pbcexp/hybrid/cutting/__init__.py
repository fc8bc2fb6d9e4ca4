"""A comparison with circuit cutting, as qiskit-addon-cutting does it."""
