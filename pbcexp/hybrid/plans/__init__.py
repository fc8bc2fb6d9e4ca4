"""Plans: the circuits that a small device runs, and the way from their shots to estimates."""
