# The shots for error `epsilon` on `max_qubits`, beside those of qiskit-addon-cutting.
_target_: pbcexp.tasks.cutting.Cutting
case: null  # a built-in circuit with its observables, in place of `circuit` and `observable`
