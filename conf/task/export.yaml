# Write the dynamic circuit and the PBC program.
_target_: pbcexp.tasks.export.Export
