# Static wherever the circuit allows.
_target_: pbcexp.compilers.compiled.Compiler
name: auto
