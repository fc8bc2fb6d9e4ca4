"""Copies of |A> as signed mixtures of stabilizer states, for hybrid computation."""
