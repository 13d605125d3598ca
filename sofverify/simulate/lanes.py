"""A Numba type for eight floats side by side, one per rollout.

Numba's auto-vectorizer keeps short state vectors in memory. An explicit LLVM vector stays in
registers, and LLVM splits it to fit whatever SIMD width the machine has. Each lane computes alone,
so a rollout's result does not depend on its neighbours.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _Lanes()


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _address(context: Any, builder: Any, array_type: Any, array: Any, row: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [builder.mul(row, row.type(WIDTH))]), _VECTOR.as_pointer())


def _fused(builder: Any, *args: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
    return builder.call(
        cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{WIDTH}f64"), args
    )


@intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    """Row ``row`` of a C-contiguous array of shape (rows, WIDTH)."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature.args[0], *args), align=8)

    return _LANES(array, types.intp), emit


@intrinsic
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    """The inverse of `load`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature.args[0], *args[:2]), align=8)
        return context.get_dummy_value()

    return types.void(array, types.intp, _LANES), emit


@intrinsic
def splat(typing: Any, value: Any) -> Any:
    """``value`` in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), args[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)([0] * WIDTH))

    return _LANES(types.float64), emit


@intrinsic
def fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, fused where the machine can."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _fused(builder, *args)

    return _LANES(_LANES, _LANES, _LANES), emit


@intrinsic
def dot4(typing: Any, array: Any, row: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """The four rows from ``row`` on, weighted by a, b, c and d, in two independent chains."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        places = (builder.add(args[1], args[1].type(i)) for i in range(4))
        rows = [
            builder.load(_address(context, builder, signature.args[0], args[0], i), align=8) for i in places
        ]
        halves = [
            _fused(builder, rows[i], args[2 + i], builder.fmul(rows[i + 1], args[3 + i])) for i in (0, 2)
        ]
        return builder.fadd(*halves)

    return _LANES(array, types.intp, _LANES, _LANES, _LANES, _LANES), emit


@intrinsic
def flush(typing: Any, value: Any, floor: Any) -> Any:
    """``value``, with zero in the lanes whose square is below ``floor``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        tiny = builder.fcmp_ordered("<", builder.fmul(args[0], args[0]), args[1])
        return builder.select(tiny, _VECTOR([0.0] * WIDTH), args[0])

    return _LANES(_LANES, _LANES), emit
