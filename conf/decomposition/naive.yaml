# Every term of the tensor mixture, each with as many shots.
_target_: pbcexp.hybrid.mixtures.naive.Naive
