"""Compile equations that are written in `hazard.elementwise` terms into vector loops.

LLVM cannot vectorise a loop that calls the C library, so log, exp and cos are short series here, good to
1 part in ten million.
"""

import hashlib
import inspect
import math
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic, overload, register_jitable

from hazard import elementwise

# Not all of fastmath: NaN stands for a default basin depth.
MATHS: dict[str, Any] = {"fastmath": {"contract", "arcp", "reassoc", "nsz"}, "error_model": "numpy"}
INLINE: Any = {**MATHS, "forceinline": True, "no_cpython_wrapper": True}
kernel = numba.njit(cache=True, nogil=True, error_model="numpy")

LN2 = math.log(2)
BITS_OF_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))


def _reinterpret(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


_bits: Any = intrinsic(lambda context, value: (numba.int64(numba.float64), _reinterpret))
_from_bits: Any = intrinsic(lambda context, bits: (numba.float64(numba.int64), _reinterpret))


def _log(x: Any) -> Any:
    power = (_bits(x) - BITS_OF_ROOT_HALF) >> 52
    mantissa = _from_bits(_bits(x) - (power << 52))
    s = (mantissa - 1) / (mantissa + 1)
    square = s * s
    return np.int32(power) * LN2 + s * (2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7))))


def _exp(x: Any) -> Any:
    """For x between -700 and 700."""
    power = np.floor(x * (1 / LN2) + 0.5)
    r = x - power * LN2
    tail = 1 / 24 + r * (1 / 120 + r * (1 / 720 + r * (1 / 5040)))
    return (1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * tail)))) * _from_bits((np.int32(power) + 1023) << 52)


def _cos_degrees(angle: Any) -> Any:
    """For a dip, 0 to 90."""
    x = (90 - angle) * (math.pi / 180)
    square = x * x
    tail = 1 / 5040 - square * (1 / 362880 - square * (1 / 39916800))
    return x * (1 - square * (1 / 6 - square * (1 / 120 - square * tail)))


def _scalar_form(function: Callable[..., Any], form: Callable[..., Any]) -> None:
    overload(function, jit_options=INLINE, strict=False)(lambda *arguments: form)


_scalar_form(elementwise.log, _log)
_scalar_form(elementwise.exp, _exp)
_scalar_form(elementwise.cos_degrees, _cos_degrees)
_scalar_form(elementwise.sqrt, lambda x: math.sqrt(x))
_scalar_form(elementwise.least, lambda a, b: a if a < b else b)
_scalar_form(elementwise.most, lambda a, b: a if a > b else b)
_scalar_form(elementwise.where, lambda condition, a, b: a if condition else b)
for _function in (elementwise.ramp, elementwise.cosh, elementwise.tanh):
    register_jitable(**INLINE)(_function)


def admit(*modules: ModuleType) -> None:
    """Let compiled code call the modules' own functions."""
    for module in modules:
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                register_jitable(**INLINE)(function)


def fingerprint(*modules: ModuleType) -> str:
    """Hash the text of some modules, and of those that all compiled equations rest on.

    numba's cache sees changes only to a function's own file and closure, so a function that calls into
    other files closes over their fingerprint.
    """
    files = [__file__, *map(inspect.getfile, (elementwise, *modules))]
    return hashlib.sha256(b"".join(Path(file).read_bytes() for file in files)).hexdigest()
