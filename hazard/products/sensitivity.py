"""How far the hazard at a site could move within the faults' slip-rate bounds."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hazard.curves import DEFAULTS, ground_motion
from hazard.model import SourceModel
from hazard.products.credit import level_on, rates_by_credit, site_curve
from hazard.settings import Settings

BOUND_SIGMAS = 2  # the 1996 table's ± is two sigmas, and later bounds are read alike


@dataclass(frozen=True)
class FaultSensitivity:
    """`low_g` and `high_g` are the site's motion with this fault alone at its bounds.

    `share` is the fault's share of the hazard, and `variance_share` its share of the spread's variance.
    With no bounds on record, the last five are None.
    """

    slug: str
    name: str
    share: float
    slip_rate: float | None
    slip_rate_min: float | None = None
    slip_rate_max: float | None = None
    low_g: float | None = None
    high_g: float | None = None
    variance_share: float | None = None


@dataclass(frozen=True)
class SlipRateSpread:
    """`low_g` and `high_g` lie two sigmas of rate either side; a motion off the curve is None.

    Faults are in order of `variance_share`. `unbounded_share` is the share of the hazard from faults with
    no bounds, which the spread leaves out.
    """

    imt: str
    level_g: float
    low_g: float | None
    high_g: float | None
    unbounded_share: float
    faults: tuple[FaultSensitivity, ...]


def slip_rate_spread(
    model: SourceModel,
    lon: float,
    lat: float,
    settings: Settings = DEFAULTS,
    poe: float = 10,
    years: float = 50,
) -> SlipRateSpread:
    """Return the spread of the motion with `poe` percent chance in `years`, and the faults that cause it.

    A fault's part of the curve scales with its slip rate, and faults vary independently.
    """
    curve = site_curve(model, lon, lat, settings)
    level = level_on(curve, settings, poe, years)

    def motion(rates: np.ndarray) -> float | None:
        found = float(ground_motion(settings.levels, np.minimum.accumulate(np.maximum(rates, 0)), poe, years))
        return None if math.isnan(found) else found

    levels = tuple(sorted({*settings.levels, level}))
    at_level, on_curve = levels.index(level), np.isin(levels, settings.levels)
    total = float(site_curve(model, lon, lat, replace(settings, levels=(level,)))[0])
    with_faults = settings.kinds is None or "faults" in settings.kinds
    only_faults = replace(settings, levels=levels, kinds=("faults",))
    parts = rates_by_credit(model, lon, lat, only_faults) if with_faults else {}

    faults, variance = [], np.zeros(len(levels))
    for credit, part in parts.items():
        section = model.sections.get(credit.slug)
        if section is None or not part[at_level]:
            continue
        rate, least, most = section.slip_rate, section.slip_rate_min, section.slip_rate_max
        fault = FaultSensitivity(*credit, float(part[at_level]) / total, rate)
        if rate and least is not None and most is not None:
            own = (part * (most - least) / rate / (2 * BOUND_SIGMAS)) ** 2
            variance += own
            low, high = (motion(curve + part[on_curve] * (bound / rate - 1)) for bound in (least, most))
            fault = FaultSensitivity(*credit, fault.share, rate, least, most, low, high, float(own[at_level]))
        faults.append(fault)
    whole = float(variance[at_level]) or 1.0
    faults = [replace(f, variance_share=f.variance_share / whole) if f.variance_share else f for f in faults]
    spread = BOUND_SIGMAS * np.sqrt(variance[on_curve])
    return SlipRateSpread(
        settings.imts[0],
        level,
        motion(curve - spread),
        motion(curve + spread),
        math.fsum(fault.share for fault in faults if fault.variance_share is None),
        tuple(sorted(faults, key=lambda fault: (-(fault.variance_share or 0), -fault.share))),
    )
