"""A program's classical values: those known beforehand, and those that are measured."""
