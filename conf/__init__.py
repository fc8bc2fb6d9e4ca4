"""Hydra configs: one folder for each group, one file for each option."""
