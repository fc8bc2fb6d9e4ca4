# The paper's compiler, shot by shot.
_target_: pbcexp.compilers.compiled.Compiler
name: adaptive
