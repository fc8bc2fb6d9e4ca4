# The mixtures of least norm.
_target_: pbcexp.hybrid.mixtures.optimal.Optimal
