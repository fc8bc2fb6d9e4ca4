# Pauli rotations for an unknown input state, written as format=, with no Pauli over max_weight=.
_target_: pbcexp.tasks.subroutine.WriteSubroutine
change_basis: null
keep_state: null
