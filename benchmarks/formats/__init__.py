"""How fast circuits are read."""
