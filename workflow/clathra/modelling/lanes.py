"""Sixteen single-precision numbers as one value in a Numba kernel.

LLVM will not vectorise a stencil by itself when many rows of one array might overlap. Written
in lanes, it has no choice, and uses whatever vector width the processor has. Without Numba the
same functions work on NumPy slices.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from clathra.modelling.grid import LANES
from clathra.physics.constants import Array

# Far below any signal, and far enough above the denormal numbers, which are slow to compute with.
_NEGLIGIBLE = 1e-24
_VECTOR = ir.VectorType(ir.FloatType(), LANES)


def aligned_zeros(count: int) -> Array:
    """A flat float32 array whose first lanes fill one cache line."""
    room = np.zeros(count + LANES, np.float32)
    start = -room.ctypes.data // room.itemsize % LANES
    return room[start : start + count]


def load(array: Array, start: int) -> Array:
    """The lanes that begin at an index of a flat float32 array. Bounds are not checked."""
    return array[start : start + LANES].copy()


def store(array: Array, start: int, lanes: Array) -> None:
    """Write lanes at an index of a flat float32 array. Bounds are not checked."""
    array[start : start + LANES] = lanes


def spread(number: float) -> Array:
    """One number in every lane."""
    return np.full(LANES, number, np.float32)


def flush(lanes: Array) -> Array:
    """Lanes with their negligible numbers set to zero."""
    return np.where(np.abs(lanes) < _NEGLIGIBLE, np.float32(0), lanes)


class _LanesType(types.Type):
    """Numba's type for lanes."""


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType("Lanes")


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.bitcast(builder.gep(array.data, [arguments[1]]), _VECTOR.as_pointer())


@type_callable(load)
def _type_load(context: Any) -> Any:
    return lambda array, start: _LANES


@lower_builtin(load, types.Array, types.Integer)
def _lower_load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=4)


@type_callable(store)
def _type_store(context: Any) -> Any:
    return lambda array, start, lanes: types.none


@lower_builtin(store, types.Array, types.Integer, _LanesType)
def _lower_store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
    return context.get_dummy_value()


@type_callable(spread)
def _type_spread(context: Any) -> Any:
    return lambda number: _LANES


@lower_builtin(spread, types.Float)
def _lower_spread(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    number = context.cast(builder, arguments[0], signature.args[0], types.float32)
    first = builder.insert_element(_VECTOR(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


@type_callable(flush)
def _type_flush(context: Any) -> Any:
    return lambda lanes: _LANES


@lower_builtin(flush, _LanesType)
def _lower_flush(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    lanes = arguments[0]
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    absolute = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fabs.v{LANES}f32")
    size = builder.call(absolute, [lanes])
    negligible = builder.fcmp_ordered("<", size, _VECTOR([_NEGLIGIBLE] * LANES))
    return builder.select(negligible, _VECTOR(None), lanes)


def _define(operation: Callable[..., Any], instruction: str) -> None:
    @type_callable(operation)
    def typed(context: Any) -> Any:
        return lambda left, right: _LANES if left == right == _LANES else None

    @lower_builtin(operation, _LanesType, _LanesType)
    def lowered(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments, flags=("contract",))


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
