# A synthesised Clifford around a one-qubit measurement.
_target_: pbcexp.schemes.clifford.Clifford
