"""One trace from a line in several parts."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from faultdb.domain.traces import chain, join
from hazard.geo.traces import distance, trace_length
from hazard.records import Trace

TOUCHING = 0.001  # degrees: about 100 m


def _strands(parts: Sequence[Trace]) -> list[Trace]:
    """Without the parts that lie beside longer ones. Joined, they would zigzag and count twice."""
    start = np.array(parts[0][0])
    scale = np.array([math.cos(math.radians(start[1])), 1.0])
    flat = [((np.array(part) - start + 180) % 360 - 180) * scale for part in parts]
    ends = np.array([part[[0, -1]] for part in flat]).reshape(-1, 2)
    apart = np.linalg.norm(ends[:, None] - ends, axis=2)
    first, last = np.unravel_index(apart.argmax(), apart.shape)
    spans = [(along.min(), along.max()) for along in (part @ (ends[last] - ends[first]) for part in flat)]
    touches = (apart < TOUCHING).reshape(len(parts), 2, len(parts), 2).sum(axis=3)
    kept: list[int] = []
    for index in sorted(range(len(parts)), key=lambda index: spans[index][0] - spans[index][1]):
        low, high = spans[index]
        overlap = sum(max(min(high, spans[other][1]) - max(low, spans[other][0]), 0) for other in kept)
        # A part that hooks back from one end of another goes on from it. One that joins both is a copy.
        is_hook = (touches[index].sum(axis=1) - touches[index, :, index]).max() == 1 and not any(
            touches[index, :, other].all() for other in kept
        )
        if overlap <= (high - low) / 2 or is_hook:
            kept.append(index)
    return [parts[index] for index in sorted(kept)]


def joined(parts: Sequence[Trace], notes: list[str]) -> Trace:
    """End to end, in the direction in which most of their length was drawn."""
    strands = _strands(parts)
    if left := len(parts) - len(strands):
        km = sum(map(trace_length, parts)) - sum(map(trace_length, strands))
        notes.append(
            f"Left out of the trace, since they lie beside it: {left} of its parts, {km:.1f} km in all."
        )
    if len(strands) == 1:
        return strands[0]
    order = chain(strands)
    ordered = [strands[index][::-1] if flip else strands[index] for index, flip in order]
    gap = max(distance(a[-1], b[0]) for a, b in pairwise(ordered))
    bridged = f", across gaps of up to {gap:.3f} km" if gap >= 0.0005 else ""
    notes.append(f"The trace's {len(strands)} parts were put in order and joined{bridged}.")
    against = sum(trace_length(strands[index]) * (1 if flip else -1) for index, flip in order)
    return join(ordered)[:: -1 if against > 0.001 else 1]
