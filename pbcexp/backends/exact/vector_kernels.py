"""Vectors of doubles for kernels, with one shot or history in each lane.

numba vectorises only loops that it can prove simple, so these are spelt out. LLVM splits a vector
into whatever registers the processor has. The length of the tuple `lanes` is the vector's length.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

_INDEX, _WORD = ir.IntType(32), ir.IntType(64)


class Vector(types.Type):
    def __init__(self, length: int) -> None:
        self.length = length
        super().__init__(f"Vector({length})")


@register_model(Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.DoubleType(), kind.length))


def address(context: Any, builder: Any, kind: Any, array: Any, place: Any, vector: Any) -> Any:
    """A pointer to the vector that starts at `place`, which has an index for each axis."""
    view = context.make_array(kind)(context, builder, array)
    item = cgutils.get_item_pointer(context, builder, kind, view, place)
    return builder.bitcast(item, vector.as_pointer())


def filled(builder: Any, value: Any, length: int) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, length), ir.Undefined)
    first = builder.insert_element(empty, value, _INDEX(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INDEX, length), None))


def _lane_by_lane(operation: str, kind: Vector) -> tuple[Any, Callable[..., Any]]:
    def code(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return getattr(builder, operation)(*args)

    return kind(kind, kind), code


@intrinsic
def load(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        return builder.load(address(context, builder, array, args[0], [args[1]], vector), align=8)

    return Vector(len(lanes))(array, types.int64, lanes), code


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(
            args[2], address(context, builder, array, args[0], [args[1]], args[2].type), align=8
        )

    return types.void(array, types.int64, value), code


@intrinsic
def splat(_: Any, value: Any, lanes: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return filled(builder, args[0], len(lanes))

    return Vector(len(lanes))(types.float64, lanes), code


@intrinsic
def plus(_: Any, left: Any, right: Any) -> Any:
    return _lane_by_lane("fadd", left)


@intrinsic
def minus(_: Any, left: Any, right: Any) -> Any:
    return _lane_by_lane("fsub", left)


@intrinsic
def times(_: Any, left: Any, right: Any) -> Any:
    return _lane_by_lane("fmul", left)


@intrinsic
def plus_product(_: Any, total: Any, left: Any, right: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        shape = ir.FunctionType(args[0].type, [args[0].type] * 3)
        name = f"llvm.fmuladd.v{total.length}f64"
        function = cgutils.get_or_insert_function(builder.module, shape, name)
        return builder.call(function, [args[1], args[2], args[0]])

    return total(total, total, total), code


@intrinsic
def choose(_: Any, mask: Any, if_one: Any, if_zero: Any) -> Any:
    """Bit i of `mask` chooses for lane i."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.trunc(args[0], ir.IntType(if_one.length))
        tests = builder.bitcast(bits, ir.VectorType(ir.IntType(1), if_one.length))
        return builder.select(tests, args[1], args[2])

    return if_one(types.int64, if_one, if_one), code


@intrinsic
def permuted(_: Any, vector: Any, sources: Any) -> Any:
    """Byte i of `sources` names the lane that goes to lane i."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        result = args[0]
        for lane in range(vector.length):
            source = builder.and_(builder.lshr(args[1], _WORD(8 * lane)), _WORD(vector.length - 1))
            value = builder.extract_element(args[0], source)
            result = builder.insert_element(result, value, _INDEX(lane))
        return result

    return vector(vector, types.int64), code


@intrinsic
def rough_inverse_root(_: Any, vector: Any) -> Any:
    """1/sqrt within a tenth, by halving and negating the exponent."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        words = builder.bitcast(args[0], ir.VectorType(_WORD, vector.length))
        halved = builder.lshr(words, filled(builder, _WORD(1), vector.length))
        bias = filled(builder, _WORD(3 * 1023 << 51), vector.length)
        return builder.bitcast(builder.sub(bias, halved), args[0].type)

    return vector(vector), code
