# A CX tree of logarithmic depth, with no ancilla.
_target_: pbcexp.schemes.cascade.Cascade
undo: true
