"""Eight numbers at a time, which LLVM maps to whatever vector instructions the processor has.

A loop that LLVM vectorises by itself first checks its arrays for overlap, and finishes entry by
entry. On a few dozen entries that is most of the work. Each function here is given in Python, and
then as the instructions that a kernel uses in its place. Nothing checks the bounds of an array.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _Lanes(types.Type):
    pass


_LANES = _Lanes("lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def load(array: np.ndarray, start: int) -> np.ndarray:
    """Read the lanes from a position in a contiguous array, counted as if it were flat."""
    return array.reshape(-1)[start : start + LANES].copy()


def store(array: np.ndarray, start: int, lanes: np.ndarray) -> None:
    """Write the lanes where `load` would read them."""
    array.reshape(-1)[start : start + LANES] = lanes


def repeat(number: float) -> np.ndarray:
    """Put one number in every lane."""
    return np.full(LANES, number)


def add_product(lanes: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Give ``lanes + first * second``."""
    return lanes + first * second


def total(lanes: np.ndarray) -> float:
    """Add up the lanes."""
    return float(lanes.sum())


def _in_kernels(function: Callable[..., Any], result: Any, *arguments: Any) -> Any:
    """Give a function's types to numba, and return the decorator that takes its instructions."""
    typers: dict[int, Any] = {
        1: lambda a: result,
        2: lambda a, b: result,
        3: lambda a, b, c: result,
    }
    type_callable(function)(lambda context: typers[len(arguments)])

    def register(instructions: Callable[..., Any]) -> Any:
        vars(function)["instructions"] = instructions  # for the `fingerprint` to find
        return lower_builtin(function, *arguments)(instructions)

    return register


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    start = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [start]), _VECTOR.as_pointer())


@_in_kernels(load, _LANES, types.Array, types.Integer)
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature, values), align=8)


@_in_kernels(store, types.none, types.Array, types.Integer, _LANES)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], _address(context, builder, signature, values), align=8)
    return context.get_dummy_value()


@_in_kernels(repeat, _LANES, types.float64)
def _repeat(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), values[0], cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, LANES)(None))


@_in_kernels(add_product, _LANES, _LANES, _LANES, _LANES)
def _add_product(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    # Given leave to reorder these, LLVM moves a division from before a loop into it.
    product = builder.fmul(values[1], values[2], flags=("contract",))
    return builder.fadd(values[0], product, flags=("contract", "nsz"))


@_in_kernels(total, types.float64, _LANES)
def _total(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = ir.FunctionType(ir.DoubleType(), [ir.DoubleType(), _VECTOR])
    name = f"llvm.vector.reduce.fadd.v{LANES}f64"
    reduce = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(reduce, [ir.DoubleType()(-0.0), values[0]], fastmath=("reassoc",))
