"""The compiled distances to a subduction interface; `InterfaceSource.ruptures` is their plain twin."""

import numpy as np
from numba import njit

Array = np.ndarray

inline = njit(inline="always")


@inline
def _to_edge(corners: Array, i: int, a: int, b: int, x: float, y: float, dive: float) -> float:
    """Return the squared distance to the edge between two corners, whose depths count if `dive` is 1."""
    ax, ay, az = corners[i, a, 0] - x, corners[i, a, 1] - y, corners[i, a, 2] * dive
    ex, ey, ez = corners[i, b, 0] - x - ax, corners[i, b, 1] - y - ay, corners[i, b, 2] * dive - az
    t = min(max(-(ax * ex + ay * ey + az * ez) / (ex * ex + ey * ey + ez * ez + 1e-30), 0.0), 1.0)
    return (ax + t * ex) ** 2 + (ay + t * ey) ** 2 + (az + t * ez) ** 2


@inline
def _to_face(corners: Array, i: int, b: int, c: int, x: float, y: float, dive: float) -> float:
    """Return the squared distance to the plane of corners 0, b and c, or inf if its foot is outside them."""
    ax, ay, az = corners[i, 0, 0] - x, corners[i, 0, 1] - y, corners[i, 0, 2] * dive
    ux, uy, uz = corners[i, b, 0] - x - ax, corners[i, b, 1] - y - ay, corners[i, b, 2] * dive - az
    vx, vy, vz = corners[i, c, 0] - x - ax, corners[i, c, 1] - y - ay, corners[i, c, 2] * dive - az
    uu, uv, vv = ux * ux + uy * uy + uz * uz, ux * vx + uy * vy + uz * vz, vx * vx + vy * vy + vz * vz
    au, av, size = ax * ux + ay * uy + az * uz, ax * vx + ay * vy + az * vz, uu * vv - uv * uv
    p, q = av * uv - au * vv, au * uv - av * uu
    if p < 0 or q < 0 or p + q >= size:
        return np.inf
    return max(ax * ax + ay * ay + az * az + (p * au + q * av) / size, 0.0)


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "nsz", "arcp", "nnan"})
def measure(vectors: Array, frames: Array, corners: Array, window: int, radius: float) -> Array:
    """Return Rjb, Rrup and Rx as [which, site, run of `window` strips]."""
    strips = len(frames)
    measured, squares = np.empty((3, len(vectors), strips - window + 1)), np.empty((2, strips))
    right = np.empty(strips)
    for site in range(len(vectors)):
        for i in range(strips):
            x = y = 0.0
            for axis in range(3):
                x, y = (
                    x + frames[i, 1, axis] * vectors[site, axis],
                    y + frames[i, 2, axis] * vectors[site, axis],
                )
            sine = max(np.sqrt(x * x + y * y), 1e-12)
            scale = radius * np.arcsin(min(sine, 1.0)) / sine
            x, y = x * scale, y * scale
            right[i] = y
            for dive in range(2):
                least = min(_to_face(corners, i, 1, 2, x, y, dive), _to_face(corners, i, 2, 3, x, y, dive))
                for a, b in ((0, 1), (1, 2), (2, 3), (3, 0), (0, 2)):
                    least = min(least, _to_edge(corners, i, a, b, x, y, dive))
                squares[dive, i] = least
        for first in range(strips - window + 1):
            to_jb, nearest = np.inf, first
            for i in range(first, first + window):
                to_jb, nearest = (
                    min(to_jb, squares[0, i]),
                    i if squares[1, i] < squares[1, nearest] else nearest,
                )
            measured[0, site, first], measured[1, site, first] = np.sqrt(to_jb), np.sqrt(squares[1, nearest])
            measured[2, site, first] = right[nearest] * np.sign(corners[nearest, 3, 1])
    return measured
