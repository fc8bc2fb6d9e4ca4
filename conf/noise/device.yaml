# A fake backend's coupling map, errors and times.
_target_: pbcexp.noise.device.Device
name: FakeHanoiV2  # with device=, that device
errors: true
latency: 6.0e-7  # seconds from a measurement to a gate that depends on it
scale: 1.0
twirl: false  # Aer only: the exact backend always twirls
