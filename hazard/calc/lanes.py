"""A row of 32 single-precision numbers that compiled code keeps in the processor's vector registers.

The hot loops sum rows of a table, each by its own weight. Written as a loop over 32 columns, every row costs
a test for overlap and a store of the running sum. These few operations are the only LLVM in the engine;
`python -m benchmarks.hot_loops` shows what they gain.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils, types
from numba.extending import models, register_model

LANES = 32
intrinsic: Any = extending.intrinsic  # a caller leaves out the first argument
VECTOR = ir.VectorType(ir.FloatType(), LANES)


def aligned(shape: tuple[int, ...]) -> np.ndarray:
    """Return float32 zeros that start on a cache line, so that no load straddles two."""
    size = math.prod(shape)
    spare = np.zeros(size + LANES, np.float32)
    skip = -spare.__array_interface__["data"][0] % (4 * LANES) // 4
    return spare[skip : skip + size].reshape(shape)


class LanesType(types.Type):
    pass


LANES_TYPE = LanesType("Lanes")


@register_model(LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, VECTOR)


def _is_table(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float32 and array.layout == "C"


def _address(context: Any, builder: Any, kind: Any, array: Any, start: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [start]), VECTOR.as_pointer())


@intrinsic
def zeros(_: Any) -> Any:
    return LANES_TYPE(), lambda *_: ir.Constant(VECTOR, None)


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """Return the row that begins at place `start` of a flattened array. Its bounds are not checked."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature.args[0], *values), align=4)

    return (LANES_TYPE(array, types.intp), generate) if _is_table(array) else None


@intrinsic
def store(_: Any, array: Any, start: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature.args[0], *values[:2]), align=4)

    return (types.void(array, types.intp, row), generate) if _is_table(array) else None


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.Constant(VECTOR, None), value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(cgutils.int32_t, LANES), None))


@intrinsic
def filled(_: Any, value: Any) -> Any:
    return LANES_TYPE(types.float32), lambda _, builder, __, values: _spread(builder, values[0])


@intrinsic
def add(_: Any, total: Any, weight: Any, row: Any) -> Any:
    """Return total + weight × row."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        every = _spread(builder, values[1])
        return builder.fadd(values[0], builder.fmul(every, values[2], flags=["contract"]), flags=["contract"])

    return LANES_TYPE(total, types.float32, row), generate


@intrinsic
def positive(_: Any, row: Any) -> Any:
    """Return a row with 0 in place of what is negative."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        nothing = ir.Constant(VECTOR, None)
        return builder.select(builder.fcmp_ordered(">", values[0], nothing), values[0], nothing)

    return LANES_TYPE(row), generate
