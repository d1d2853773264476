"""Sixteen single-precision numbers as one value, for the battery's axis.

That axis is too short for the compiler to vectorise by itself. `+`, `-`, `*`, `min` and `max` work on
lanes and on lanes with a number. LLVM maps them onto whatever vector unit the CPU has.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 16
Lanes = Any

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_INT = ir.IntType(32)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("flexhouse_lanes")


@register_model(_LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, front_type: Any) -> None:
        super().__init__(manager, front_type, _VECTOR)


def _as_vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    single = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(ir.Constant(_VECTOR, None), single, _INT(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_INT, WIDTH), None))


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), _VECTOR.as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """`array[index : index + WIDTH]` of a flat float32 array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=4)

    return _LANES(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Write lanes to `array[index : index + WIDTH]`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, array, *args[:2]), align=4)
        return context.get_dummy_value()

    return types.void(array, types.intp, _LANES), emit


@intrinsic
def min_plus(_: Any, moves: Any, first_move: Any, ends: Any, first_end: Any) -> Any:
    """In lane i, the least `moves[first_move + i - j] + ends[first_end + j]` over j below WIDTH."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        sums = []
        for j in range(WIDTH):
            at_move, at_end = builder.sub(args[1], args[1].type(j)), builder.add(args[3], args[3].type(j))
            move = builder.load(_address(context, builder, moves, args[0], at_move), align=4)
            end = builder.load(builder.gep(context.make_array(ends)(context, builder, args[2]).data, [at_end]))
            sums.append(builder.fadd(move, _as_vector(context, builder, end, types.float32)))
        while len(sums) > 1:
            sums = [_least(builder, a, b) for a, b in zip(sums[::2], sums[1::2], strict=True)]
        return sums[0]

    return _LANES(moves, types.intp, ends, types.intp), emit


@intrinsic
def lowest(_: Any, value: Any) -> Any:
    """The least of the lanes."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        least, half = args[0], WIDTH
        while half := half // 2:
            order = ir.Constant(ir.VectorType(_INT, WIDTH), [i ^ half for i in range(WIDTH)])
            least = _least(builder, least, builder.shuffle_vector(least, least, order))
        return builder.extract_element(least, _INT(0))

    return types.float32(_LANES), emit


def _least(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _define(function: Any, instruction: Callable[[Any, Any, Any], Any]) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            pair = zip(args, signature.args, strict=True)
            return instruction(builder, *(_as_vector(context, builder, *item) for item in pair))

        return _LANES(a, b), emit

    @overload(function, jit_options={"forceinline": True})
    def choose(a, b):  # type: ignore[no-untyped-def]  # numba compares this signature with the lambda's
        return (lambda a, b: apply(a, b)) if _LANES in (a, b) else None


_define(operator.add, lambda builder, a, b: builder.fadd(a, b))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b))
_define(min, _least)
_define(max, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
