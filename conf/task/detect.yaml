# Count the discards and the logical errors of a noisy circuit with detectors.
_target_: pbcexp.tasks.detect.Detect
postselect: true  # or false, or a list of detectors such as [0,3]
observable: null  # the one observable that counts as an error; null means any
max_errors: null  # stop early, once there are so many
scale: 1.0  # multiplies the circuit's noise
shards: 1
shard: null
