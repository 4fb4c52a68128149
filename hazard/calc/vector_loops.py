"""Compile equations that are written in `hazard.elementwise` terms into vector loops.

LLVM cannot vectorise a loop that calls the C library, so log, exp and cos are short series here, good to
1 part in ten million.
"""

import hashlib
import inspect
import math
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.extending import overload, register_jitable

from hazard import elementwise
from hazard.calc.cache import per_object
from hazard.geo.subsections import panel_distances
from hazard.gmm.nga import Coefficients, Equations, Inputs

# Not all of fastmath: NaN stands for a default basin depth.
MATHS: dict[str, Any] = {"fastmath": {"contract", "arcp", "reassoc", "nsz"}, "error_model": "numpy"}
INLINE: Any = {**MATHS, "forceinline": True, "no_cpython_wrapper": True}
LN2 = math.log(2)
BITS_OF_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))


def _log(x: float) -> float:
    bits = np.float64(x).view(np.int64)
    power = (bits - BITS_OF_ROOT_HALF) >> 52
    mantissa = np.int64(bits - (power << 52)).view(np.float64)
    s = (mantissa - 1) / (mantissa + 1)
    square = s * s
    return np.int32(power) * LN2 + s * (2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7))))


def _exp(x: float) -> float:
    """For x between -700 and 700."""
    power = np.floor(x * (1 / LN2) + 0.5)
    r = x - power * LN2
    tail = 1 / 24 + r * (1 / 120 + r * (1 / 720 + r * (1 / 5040)))
    two_to_the_power = np.int64((np.int32(power) + 1023) << 52).view(np.float64)
    return (1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * tail)))) * two_to_the_power


def _cos_degrees(angle: float) -> float:
    """For a dip, 0 to 90."""
    x = (90 - angle) * (math.pi / 180)
    square = x * x
    tail = 1 / 5040 - square * (1 / 362880 - square * (1 / 39916800))
    return x * (1 - square * (1 / 6 - square * (1 / 120 - square * tail)))


def _scalar_form(function: Callable[..., object], form: Callable[..., object]) -> None:
    overload(function, jit_options=INLINE, strict=False)(lambda *arguments: form)


_scalar_form(elementwise.log, _log)
_scalar_form(elementwise.exp, _exp)
_scalar_form(elementwise.cos_degrees, _cos_degrees)
_scalar_form(elementwise.sqrt, lambda x: math.sqrt(x))
_scalar_form(elementwise.minimum, lambda a, b: a if a < b else b)
_scalar_form(elementwise.maximum, lambda a, b: a if a > b else b)
_scalar_form(elementwise.where, lambda condition, a, b: a if condition else b)
for _function in (elementwise.ramp, elementwise.cosh, elementwise.tanh):
    register_jitable(**INLINE)(_function)


@cache
def _admit(module: str) -> str:
    """Let compiled code call a module's functions and those it imports, and return a hash of their files.

    numba's cache sees changes only to a loop's own file and closure, so each loop closes over this hash.
    """
    files = (inspect.getfile(each) for each in (elementwise, sys.modules[module]))
    digest = hashlib.sha256(b"".join(Path(file).read_bytes() for file in files))
    for _, function in inspect.getmembers(sys.modules[module], inspect.isfunction):
        if function.__module__ == module:
            register_jitable(**INLINE)(function)
        elif function.__module__.startswith("hazard.gmm."):
            digest.update(_admit(function.__module__).encode())
    return digest.hexdigest()


@per_object
def prediction_loop(equations: Equations) -> Callable[..., None]:
    """Return a loop that writes a model's ln medians and sigmas, as two rows, for columns of scenarios.

    The nine rows of the scenarios are the start of `Inputs`, and `site` is its end.
    """
    formula = equations.formula
    files = _admit(formula.__module__) + _admit(Inputs.__module__)

    def predict(
        c: Coefficients,
        pga: Coefficients,
        site: tuple[float, bool, float, float],
        s: np.ndarray,
        out: np.ndarray,
    ) -> None:
        assert files
        for i in range(s.shape[1]):
            rupture = (s[0, i], s[1, i], s[2, i], s[3, i], s[4, i], s[5, i], s[6, i], s[7, i], s[8, i])
            out[0, i], out[1, i] = formula(c, pga, Inputs(*rupture, *site))

    predict.__qualname__ = f"predict_{formula.__module__}"  # numba names its cache files by this
    return numba.njit(cache=True, nogil=True, **MATHS)(predict)


def _distance_loop(files: str) -> Callable[..., np.ndarray]:
    def distances(panels: np.ndarray, slot: np.ndarray, slots: int, vectors: np.ndarray) -> np.ndarray:
        """Return [site, Rjb or Rrup or Rx, slot], where `slot` gathers the panels of a subsection."""
        assert files
        out = np.full((len(vectors), 3, slots), np.inf)
        rjb, rrup, rx = np.empty(len(slot)), np.empty(len(slot)), np.empty(len(slot))
        for site in range(len(vectors)):
            x, y, z = vectors[site, 0], vectors[site, 1], vectors[site, 2]
            for i in range(len(slot)):
                rjb[i], rrup[i], rx[i] = panel_distances(panels, i, x, y, z)
            for i in range(len(slot)):
                out[site, 0, slot[i]] = min(out[site, 0, slot[i]], rjb[i])
                out[site, 1, slot[i]] = min(out[site, 1, slot[i]], rrup[i])
                out[site, 2, slot[i]] = rx[i]
        return out

    return numba.njit(cache=True, nogil=True, **MATHS)(distances)


subsection_distances = _distance_loop(_admit(panel_distances.__module__))
