# The GF(2) arrays of the galois library, at any size.
_target_: pbcexp.cores.galois.Galois
