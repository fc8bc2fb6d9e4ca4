"""One choice for each stage, and what every task measures and returns."""
