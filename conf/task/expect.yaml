# The mean of `observable`. It is exact on backend=exact, unless max_qubits is set.
_target_: pbcexp.tasks.expect.Expect
sampled: false  # estimate from shots even so, with k virtual states
compare: false  # beside estimates, also compute the exact values
