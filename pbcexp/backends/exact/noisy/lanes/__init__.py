"""Take crowds through the quantum steps, each crowd in a lane of a state."""
