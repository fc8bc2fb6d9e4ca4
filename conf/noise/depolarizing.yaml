# Depolarizing gates and |A> states, and flipped readouts.
_target_: pbcexp.noise.depolarizing.Depolarizing
p1: 0.0001
p2: 0.001
readout: 0.001
magic: 0.001
scale: 1.0
