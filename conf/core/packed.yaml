# Bits packed into machine words. The programs are the same, and come sooner.
_target_: pbcexp.cores.packed.Packed
