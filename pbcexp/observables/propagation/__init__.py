"""Pauli propagation: carry a readout back through the events, as a growing sum of Paulis.

docs/method/propagation.md describes it. `steps` says what each event does to the sum, which `small`
keeps in a dictionary and `packed` in arrays. `attempts` chooses the order and the means.
"""
