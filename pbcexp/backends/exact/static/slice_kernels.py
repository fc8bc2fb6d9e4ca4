"""Move bits between shots and slices. A slice is a word whose bit s belongs to shot s of 64.

numba does not vectorise these short loops by itself, so they are spelt out for LLVM.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from pbcexp.backends.exact.vector_kernels import address, filled

STRIP = 16
_BYTE, _WORD = ir.IntType(8), ir.IntType(64)


@intrinsic
def slice_of(_: Any, numbers: Any, bit: Any) -> Any:
    """One bit of each of the 64 words in `numbers`."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.VectorType(_WORD, 64)
        values = builder.load(
            address(context, builder, numbers, args[0], [_WORD(0)], vector), align=1
        )
        shifts = filled(builder, builder.sub(_WORD(63), args[1]), 64)
        signs = builder.icmp_signed("<", builder.shl(values, shifts), vector(None))
        return builder.bitcast(signs, _WORD)

    return types.int64(numbers, types.int64), code


@intrinsic
def unpack_strip(_: Any, slices: Any, column: Any, out: Any, row: Any) -> Any:
    """Set `out[row + s, b]` to bit s of `slices[b]`, for STRIP values of b from `column` on."""
    if out.layout != "C":
        return None

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        words, octets = ir.VectorType(_WORD, STRIP), ir.VectorType(_BYTE, STRIP)
        values = builder.load(address(context, builder, slices, args[0], [args[1]], words), align=8)
        for shot in range(64):
            if shot % 8 == 0:
                plane = builder.trunc(builder.lshr(values, words([shot] * STRIP)), octets)
            bits = builder.and_(
                builder.lshr(plane, octets([shot % 8] * STRIP)), octets([1] * STRIP)
            )
            place = [builder.add(args[3], _WORD(shot)), args[1]]
            builder.store(bits, address(context, builder, out, args[2], place, octets), align=1)

    return types.void(slices, types.int64, out, types.int64), code
