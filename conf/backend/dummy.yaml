# Coin tosses: for resource counts only.
_target_: pbcexp.backends.dummy.Dummy
