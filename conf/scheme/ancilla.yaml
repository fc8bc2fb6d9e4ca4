# One ancilla controls each factor in turn.
_target_: pbcexp.schemes.ancilla.Ancilla
