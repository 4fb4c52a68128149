"""The only functions that the NGA-West2 equations call.

Here they are numpy's. `hazard.calc.compiled` gives each a scalar form, so that one text of each
equation serves both the plain path and the compiled loop.
"""

from typing import Any

import numpy as np


def log(x: Any) -> Any:
    return np.log(x)


def exp(x: Any) -> Any:
    return np.exp(x)


def sqrt(x: Any) -> Any:
    return np.sqrt(x)


def least(a: Any, b: Any) -> Any:
    return np.minimum(a, b)


def most(a: Any, b: Any) -> Any:
    return np.maximum(a, b)


def where(condition: Any, a: Any, b: Any) -> Any:
    return np.where(condition, a, b)


def cos_degrees(angle: Any) -> Any:
    return np.cos(np.radians(angle))


def ramp(x: Any, start: Any, end: Any) -> Any:
    """Rise in a straight line from 0 at `start` to 1 at `end`, and stay level beyond both."""
    return least(most((x - start) * (1 / (end - start)), 0.0), 1.0)


def cosh(x: Any) -> Any:
    grown = exp(x)
    return (grown + 1 / grown) / 2


def tanh(x: Any) -> Any:
    """For x of at least 0."""
    decayed = exp(-2 * x)
    return (1 - decayed) / (1 + decayed)
