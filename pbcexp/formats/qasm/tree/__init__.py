"""Run a program on the tree of the reference parser, `openqasm3`, and write down its gates."""
