# Static wherever the circuit allows; narrow for other angles, and for what is too wide to sample.
_target_: pbcexp.compilers.compiled.Compiler
name: auto
