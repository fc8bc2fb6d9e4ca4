"""Programs that carry noise, detectors and observables, for the simulator."""
