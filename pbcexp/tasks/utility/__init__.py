"""`task=utility`: IBM's kicked Ising experiment on 127 qubits."""
