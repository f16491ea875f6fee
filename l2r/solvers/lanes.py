"""Explicit SIMD vectors for numba, which does not find the river's vectorization by itself.

They are LLVM's portable vector types, so each processor gets its own instructions. A vector has the element type
of the array that it came from: one kernel serves float32 and float64. Offsets count elements, and are not checked.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.extending import models, overload, register_model

intrinsic: Any = extending.intrinsic  # its stubs do not know that callers leave out the first parameter

LANES = 8  # a narrow vector: one number for each of eight terminals
BLOCK = 32  # a wide vector: one number for each of 32 hands, which spreads the cost of walking the tree


class Vector(types.Type):
    def __init__(self, element: Any, width: int) -> None:
        self.element, self.width = element, width
        super().__init__(f"Vector({element}, {width})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.element).get_value_type(), vector.width))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, vector: Vector) -> Any:
    """Where the first two arguments, an array and an offset, point."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    offset = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [offset]), context.get_value_type(vector).as_pointer())


def _shuffle(builder: Any, left: Any, right: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(left, right, ir.Constant(ir.VectorType(ir.IntType(32), len(picks)), picks))


def _loader(width: int) -> Any:
    @intrinsic
    def load(_: Any, array: Any, offset: Any) -> Any:
        vector = Vector(array.dtype, width)

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(_address(context, builder, signature, arguments, vector), align=4)

        return vector(array, offset), emit

    return load


load_lanes, load_block = _loader(LANES), _loader(BLOCK)


@intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments, vector), align=4)

    return types.void(array, offset, vector), emit


@intrinsic
def filled(_: Any, like: Any, number: Any) -> Any:
    """A vector of the same type as `like`, with `number` in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        element = context.cast(builder, arguments[1], number, like.element)
        first = builder.insert_element(ir.Constant(arguments[0].type, None), element, ir.IntType(32)(0))
        return _shuffle(builder, first, first, [0] * like.width)

    return like(like, number), emit


@intrinsic
def if_greater(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *arguments[:2]), *arguments[2:])

    return then(left, right, then, otherwise), emit


@intrinsic
def transpose(_: Any, rows: Any) -> Any:
    """A tuple of eight narrow vectors, as an 8×8 matrix, transposed in three rounds of shuffles."""
    rounds = (
        (1, [0, 8, 2, 10, 4, 12, 6, 14]),
        (2, [0, 1, 8, 9, 4, 5, 12, 13]),
        (4, [0, 1, 2, 3, 8, 9, 10, 11]),
    )

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = [builder.extract_value(arguments[0], row) for row in range(LANES)]
        for gap, picks in rounds:
            for row in (row for row in range(LANES) if not row & gap):
                pair = vectors[row], vectors[row + gap]
                vectors[row] = _shuffle(builder, *pair, picks)
                vectors[row + gap] = _shuffle(builder, *pair, [pick + gap for pick in picks])
        return context.make_tuple(builder, rows, vectors)

    return rows(rows), emit


def _define(operation: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments, flags=["contract"])

        return left(left, right), emit

    @overload(operation)
    def on_vectors(left, right):  # type: ignore[no-untyped-def]  # numba compares annotations with the lambda's
        return (lambda left, right: apply(left, right)) if isinstance(left, Vector) and left == right else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
