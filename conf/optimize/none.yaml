# As in the paper.
_target_: pbcexp.passes.optimize.Optimize
level: none
