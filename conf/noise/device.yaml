# A fake backend's coupling map and errors.
_target_: pbcexp.backends.aer.noise.Device
name: FakeHanoiV2
errors: true
