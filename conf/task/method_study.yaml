# Compare the input, the paper's method, lean, narrow and direct: sizes, and errors under noise.
_target_: pbcexp.tasks.method_study.MethodStudy
