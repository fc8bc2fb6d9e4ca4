# One program for all shots.
_target_: pbcexp.compilers.compiled.Compiler
name: static
