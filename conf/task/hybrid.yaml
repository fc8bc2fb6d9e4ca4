# Estimate each output bit on t - k magic qubits.
_target_: pbcexp.tasks.hybrid.Hybrid
virtual: first  # or fewest_cx; with noise, fewest_faults or most_faults
parities: []  # such as [[0,1],[2,5]]
early_stop: false
shards: 1
shard: null
compare: false
count_up_to_t: 100
