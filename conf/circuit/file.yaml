# An OpenQASM 2, OpenQASM 3 or QPY file.
_target_: pbcexp.formats.file.File
path: null
directory: .
hadamards: false
