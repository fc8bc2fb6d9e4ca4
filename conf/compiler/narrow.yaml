# One program for all shots, on few reused qubits, at any angle.
_target_: pbcexp.compilers.compiled.Compiler
name: narrow
