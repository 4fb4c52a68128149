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


@inline
def _nearer(squares: Array, nearest: Array, dive: int, k: int, i: int, j: int) -> int:
    one, other = nearest[dive, k, i], nearest[dive, k, j]
    return other if squares[dive, other] < squares[dive, one] else one


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "nsz", "arcp", "nnan"})
def measure(
    vectors: Array, frames: Array, corners: Array, places: Array, reach: float, radius: float
) -> tuple[Array, Array, Array]:
    """Return the stops, rows and groups of `DistanceHistogram`. A row of `places` is as in `Earthquake`."""
    strips, most = len(frames), (places[:, 1] - places[:, 0] - places[:, 2] + 1).sum() * len(vectors)
    stops, rows, groups = (
        np.empty(len(vectors), np.intp),
        np.empty((most, 6), np.float32),
        np.empty(most, np.int32),
    )
    squares, right = np.empty((2, strips)), np.empty(strips)
    # The nearest of 2^k strips from each one on, in plan and in depth. Two such runs cover any other.
    nearest = np.empty((2, int(np.log2(strips)) + 1, strips), np.intp)
    count = 0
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
                squares[dive, i], nearest[dive, 0, i] = least, i
        for dive in range(2):
            for k in range(1, nearest.shape[1]):
                for i in range(strips - (1 << k) + 1):
                    nearest[dive, k, i] = _nearer(squares, nearest, dive, k - 1, i, i + (1 << (k - 1)))
        for group in range(len(places)):
            first, stop, length = places[group, 0], places[group, 1], places[group, 2]
            k, share, before = int(np.log2(length)), 1 / (stop - first - length + 1), (-1, -1)
            for start in range(first, stop - length + 1):
                flat = _nearer(squares, nearest, 0, k, start, start + length - (1 << k))
                direct = _nearer(squares, nearest, 1, k, start, start + length - (1 << k))
                if (flat, direct) == before:  # ruptures that pass the site look alike
                    rows[count - 1, 0] += share
                elif squares[0, flat] <= reach * reach:
                    rows[count, 0], rows[count, 1] = share, np.sqrt(squares[0, flat])
                    rows[count, 2] = rows[count, 3] = np.sqrt(squares[1, direct])
                    rows[count, 4], rows[count, 5] = right[direct] * np.sign(corners[direct, 3, 1]), 0.0
                    groups[count], count, before = group, count + 1, (flat, direct)
        stops[site] = count
    return stops, rows[:count], groups[:count]
