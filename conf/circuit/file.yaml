# A file of OpenQASM 2 or 3, QPY, .qc, Stim or NWQEC text. The path may be a pipe, or - for stdin.
_target_: pbcexp.formats.file.File
path: null
directory: .
hadamards: false
