# galois while that costs little, and packed above that.
_target_: pbcexp.cores.auto.Auto
