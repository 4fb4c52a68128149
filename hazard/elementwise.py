"""The only functions that an equation may call, if it is to be compiled.

Here they are numpy's. `hazard.calc.vector_loops` gives each a scalar form, so that one text of each
equation serves both the plain calculator and the compiled loop.
"""

import numpy as np

Values = np.ndarray | float  # one number, or one for each of many ruptures


def log(x: Values) -> Values:
    return np.log(x)


def exp(x: Values) -> Values:
    return np.exp(x)


def sqrt(x: Values) -> Values:
    return np.sqrt(x)


def minimum(a: Values, b: Values) -> Values:
    return np.minimum(a, b)


def maximum(a: Values, b: Values) -> Values:
    return np.maximum(a, b)


def where(condition: np.ndarray | bool, a: Values, b: Values) -> Values:
    return np.where(condition, a, b)


def cos_degrees(angle: Values) -> Values:
    return np.cos(np.radians(angle))


def ramp(x: Values, start: Values, end: Values) -> Values:
    """Rise in a straight line from 0 at `start` to 1 at `end`, and stay level beyond both."""
    return minimum(maximum((x - start) * (1 / (end - start)), 0.0), 1.0)


def cosh(x: Values) -> Values:
    grown = exp(x)
    return (grown + 1 / grown) / 2


def tanh(x: Values) -> Values:
    """For x of at least 0."""
    decayed = exp(-2 * x)
    return (1 - decayed) / (1 + decayed)
