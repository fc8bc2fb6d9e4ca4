"""Move bits between shots and slices. A slice is a word whose bit s belongs to shot s of 64.

numba does not vectorise these short loops by itself, so they are spelt out for LLVM.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

STRIP = 16
_BYTE, _WORD = ir.IntType(8), ir.IntType(64)


def _pointer(context: Any, builder: Any, kind: Any, array: Any, place: Any, vector: Any) -> Any:
    view = context.make_array(kind)(context, builder, array)
    item = cgutils.get_item_pointer(context, builder, kind, view, place)
    return builder.bitcast(item, vector.as_pointer())


@intrinsic
def slice_of(_: Any, numbers: Any, bit: Any) -> Any:
    """One bit of each of the 64 words in `numbers`."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.VectorType(_WORD, 64)
        values = builder.load(
            _pointer(context, builder, numbers, args[0], [_WORD(0)], vector), align=1
        )
        first = builder.insert_element(vector(None), builder.sub(_WORD(63), args[1]), _WORD(0))
        shifts = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), 64)(None))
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
        values = builder.load(
            _pointer(context, builder, slices, args[0], [args[1]], words), align=8
        )
        for shot in range(64):
            if shot % 8 == 0:
                plane = builder.trunc(builder.lshr(values, words([shot] * STRIP)), octets)
            bits = builder.and_(
                builder.lshr(plane, octets([shot % 8] * STRIP)), octets([1] * STRIP)
            )
            place = [builder.add(args[3], _WORD(shot)), args[1]]
            builder.store(bits, _pointer(context, builder, out, args[2], place, octets), align=1)

    return types.void(slices, types.int64, out, types.int64), code
