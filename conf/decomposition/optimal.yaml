# The mixtures of least norm.
_target_: pbcexp.decompositions.optimal.Optimal
