"""Evolve a static program's state once, and draw every shot from a table."""
