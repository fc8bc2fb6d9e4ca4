"""The forms of a circuit that `device=` tries, each on the device's own qubits and gates."""
