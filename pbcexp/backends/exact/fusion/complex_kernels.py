"""Vectors of four complex amplitudes, each a real part and then an imaginary part.

A state is a flat array of doubles in the same layout, and indices count amplitudes.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from pbcexp.backends.exact.vector_kernels import Vector, address

FOUR = (0,) * 8
"""The `lanes` of such a vector, for the functions of `vector_kernels`."""

_PAIR = ir.VectorType(ir.DoubleType(), 2)
_INDICES = types.UniTuple(types.int64, 4)


def _shuffled(builder: Any, left: Any, right: Any, lanes: list[int]) -> Any:
    order = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes)
    return builder.shuffle_vector(left, right, order)


def _pointers(context: Any, builder: Any, kind: Any, state: Any, indices: Any) -> list[Any]:
    each = [builder.extract_value(indices, lane) for lane in range(4)]
    return [address(context, builder, kind, state, [builder.add(i, i)], _PAIR) for i in each]


@intrinsic
def gathered(_: Any, state: Any, indices: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        a, b, c, d = (builder.load(p, align=8) for p in _pointers(context, builder, state, *args))
        low, high = _shuffled(builder, a, b, [0, 1, 2, 3]), _shuffled(builder, c, d, [0, 1, 2, 3])
        return _shuffled(builder, low, high, list(range(8)))

    return Vector(8)(state, _INDICES), code


@intrinsic
def scatter(_: Any, state: Any, indices: Any, vector: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        for lane, pointer in enumerate(_pointers(context, builder, state, *args[:2])):
            pair = _shuffled(builder, args[2], args[2], [2 * lane, 2 * lane + 1])
            builder.store(pair, pointer, align=8)

    return types.void(state, _INDICES, vector), code


@intrinsic
def swapped(_: Any, vector: Any) -> Any:
    """With the real and the imaginary part of each amplitude exchanged."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _shuffled(builder, args[0], args[0], [lane ^ 1 for lane in range(8)])

    return vector(vector), code


@intrinsic
def plus_i_times(_: Any, left: Any, right: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        crossed = _shuffled(builder, args[1], args[1], [lane ^ 1 for lane in range(8)])
        real, imaginary = builder.fsub(args[0], crossed), builder.fadd(args[0], crossed)
        return _shuffled(builder, real, imaginary, [lane + 8 * (lane & 1) for lane in range(8)])

    return left(left, left), code


@intrinsic
def lane_sum(_: Any, vector: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        total = args[0]
        for distance in (4, 2, 1):
            others = _shuffled(builder, total, total, [lane ^ distance for lane in range(8)])
            total = builder.fadd(total, others)
        return builder.extract_element(total, ir.IntType(32)(0))

    return types.float64(vector), code
