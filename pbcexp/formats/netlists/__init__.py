"""The formats of T-count benchmarks, which list named wires and then one gate on each line."""
