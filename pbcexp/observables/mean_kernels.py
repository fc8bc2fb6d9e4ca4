"""The mean of a Pauli in a state vector whose real and imaginary parts are separate arrays."""

from pbcexp.base.jit import Array, kernel
from pbcexp.base.packed_kernels import popcount

_BLOCK = 1 << 12


@kernel
def overlap(re: Array, im: Array, x: int, z: int) -> complex:
    """<state| X^x Z^z |state>. Summing block by block keeps the rounding error small."""
    total = 0j
    for first in range(0, len(re), _BLOCK):
        real = imaginary = 0.0
        for index in range(first, min(first + _BLOCK, len(re))):
            sign, other = 1 - 2 * (popcount(index & z) & 1), index ^ x
            real += sign * (re[other] * re[index] + im[other] * im[index])
            imaginary += sign * (re[other] * im[index] - im[other] * re[index])
        total += complex(real, imaginary)
    return total
