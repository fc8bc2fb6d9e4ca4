"""The `noise=` options: models that add channels to the circuit that a device would run."""
