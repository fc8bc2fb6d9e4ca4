# Rotations as gates, at any angle: a plain circuit, or rounds of measurement with max_qubits.
_target_: pbcexp.compilers.compiled.Compiler
name: direct
