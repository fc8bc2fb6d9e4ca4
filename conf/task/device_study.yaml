# Where compiled random circuits have fewer faults than their input, and what fewer qubits cost.
_target_: pbcexp.tasks.studies.device.DeviceStudy
t_values: [7, 22, 37, 52]
most_cycles: 256
reuse: [[8, 22], [40, 22]]  # cycles and t
