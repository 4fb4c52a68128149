"""A net slip rate from its components."""

import math
from collections.abc import Mapping

from faultdb.formats.reading.cells import Estimate

NAMES = {
    "strike_slip_rate": "strike slip",
    "dip_slip_rate": "dip slip",
    "vertical_slip_rate": "vertical slip",
    "shortening_rate": "shortening",
}


def unsigned(rate: Estimate) -> Estimate:
    """A signed rate's size. Bounds on both sides of zero allow any size from zero."""
    best, low, high = (None if value is None else abs(value) for value in rate[:3])
    if rate.low is None or rate.high is None or low is None or high is None:
        is_mirrored = rate.best is not None and rate.best < 0
        return Estimate(best, *((high, low) if is_mirrored else (low, high)), rate.has_bounds)
    return Estimate(best, 0.0 if rate.low * rate.high < 0 else min(low, high), max(low, high), True)


def net_rate(components: Mapping[str, Estimate], dip: float | None) -> tuple[Estimate | None, str]:
    """The rate in the fault's plane, or None if the components do not give it; and how, or why not."""
    sizes = {field: unsigned(rate) for field, rate in components.items() if rate.best is not None}
    moving = [
        field
        for field in ("vertical_slip_rate", "shortening_rate")
        if field in sizes and any(sizes[field][:3])
    ]
    scales: dict[str, float] = {
        field: 1.0 for field in ("strike_slip_rate", "dip_slip_rate") if field in sizes
    }
    left_out = ""
    if "dip_slip_rate" not in sizes and len(moving) == 2:
        scales |= dict.fromkeys(moving, 1.0)
    elif "dip_slip_rate" not in sizes and moving:
        (field,) = moving
        is_vertical = field == "vertical_slip_rate"
        if dip is None or not 0.01 < dip <= 90 or (dip == 90 and not is_vertical):
            left_out = f"{NAMES[field]} gives no slip in the plane " + (
                "of a vertical fault" if dip == 90 else "without a dip"
            )
        else:
            scales[field] = 1 / (math.sin if is_vertical else math.cos)(math.radians(dip))
    if not any(any(sizes[field][:3]) for field in scales) and (left_out or not scales):
        return None, f"The slip rate stays empty: {left_out or 'its only component is zero'}."

    def total(index: int) -> float | None:
        if all(sizes[field][index] is None for field in scales):
            return None
        values = ((sizes[f].best if sizes[f][index] is None else sizes[f][index]) or 0.0 for f in scales)
        return float(f"{math.hypot(*(v * s for v, s in zip(values, scales.values(), strict=True))):.4g}")

    how = " and ".join(NAMES[f] + ("" if s == 1 else f" at a dip of {dip:g}°") for f, s in scales.items())
    rest = f"; {left_out}, and is left out" if left_out else ""
    return Estimate(total(0), total(1), total(2), True), f"The slip rate is derived from {how}{rest}."
