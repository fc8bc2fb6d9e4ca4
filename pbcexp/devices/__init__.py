"""What a device can do, its times and errors, and the faults that a circuit will meet on it."""
