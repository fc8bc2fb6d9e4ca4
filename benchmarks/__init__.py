"""Time pbcexp beside its peers: `python -m benchmarks DIRECTORY`."""
