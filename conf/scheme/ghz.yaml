# A GHZ state controls all factors at once.
_target_: pbcexp.schemes.ghz.Ghz
