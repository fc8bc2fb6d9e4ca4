"""Values and gradients of a circuit that is compiled once: `docs/method/gradients.md`."""
