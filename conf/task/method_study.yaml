# Compare the input, the paper's method, lean and narrow: sizes, and on Aer errors.
_target_: pbcexp.tasks.method_study.MethodStudy
