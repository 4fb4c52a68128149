"""How sections that slip at different rates share the ruptures that cross them."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise


def slip_steps(slips: Sequence[float]) -> dict[range, float]:
    """Return the unbroken runs of sections that rupture together, each with the slip that it spends.

    All the sections rupture together at the least slip. Each step up to the next value goes to every run
    of sections that reach it, so the steps over one section add up to its own slip. Of 1, 0.5 and 1, the
    whole spends 0.5 and each end another 0.5 alone.
    """
    # Values that differ by rounding alone would leave ruptures with next to no rate.
    slips = [float(f"{slip:.12g}") for slip in slips]
    steps: dict[range, float] = defaultdict(float)
    for below, level in pairwise(sorted({0.0, *slips})):
        for reaches, group in groupby(range(len(slips)), lambda index: slips[index] >= level):  # noqa: B023
            if reaches:
                run = list(group)
                steps[range(run[0], run[-1] + 1)] += level - below
    return steps
