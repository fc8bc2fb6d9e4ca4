# The paper's mixture, once for each virtual qubit.
_target_: pbcexp.hybrid.mixtures.tensor.Tensor
