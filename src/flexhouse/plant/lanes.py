"""Work that numba would not do in vector lanes by itself. For kernels only."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from flexhouse.plant.record import COLUMNS

_ROW = ir.VectorType(ir.DoubleType(), COLUMNS).as_pointer()


def _row(context: Any, builder: Any, kind: Any, array: Any, k: Any = None) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(data if k is None else builder.gep(data, [builder.mul(k, k.type(COLUMNS))]), _ROW)


@intrinsic
def copy_row(_: Any, rows: Any, source: Any, k: Any) -> Any:
    """`rows[k] = source[k]`"""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = builder.load(_row(context, builder, source, args[1], args[2]), align=8)
        builder.store(values, _row(context, builder, rows, args[0], args[2]), align=8)
        return context.get_dummy_value()

    return types.void(rows, source, types.intp), emit


@intrinsic
def add_row(_: Any, sums: Any, rows: Any, k: Any) -> Any:
    """`sums += rows[k]`"""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        total, row = _row(context, builder, sums, args[0]), _row(context, builder, rows, args[1], args[2])
        builder.store(builder.fadd(builder.load(total, align=8), builder.load(row, align=8)), total, align=8)
        return context.get_dummy_value()

    return types.void(sums, rows, types.intp), emit


@intrinsic
def plus(_: Any, total: Any, value: Any) -> Any:
    """`total + value`, for a sum over a loop whose order the compiler may choose."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fadd(*args, flags=("reassoc", "nsz"))

    return types.float64(types.float64, types.float64), emit
