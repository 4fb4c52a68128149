"""The model's earthquakes against history's (Petersen and others, 1996, Figure 7; Anderson, Figure 3)."""

import math
from functools import partial

import numpy as np

from faultdb.checks import plots
from faultdb.checks.cases import Case
from faultdb.checks.catalogs import completeness_tables
from faultdb.checks.results import Flag, Result, Row, Table, factor_between, figure
from hazard.seismicity.recurrence import MagnitudeCounts

BANDS = {
    "M 5 to 6": (5.0, 6.0),
    "M 6 to 7": (6.0, 7.0),
    "M 6.5 to 7": (6.5, 7.0),
    "M 7 and up": (7.0, math.inf),
}
HEADINGS = (
    "Magnitudes",
    "Model (a year)",
    "History (a year)",
    "95% bounds",
    "Earthquakes",
    "Model ÷ history",
)
MAGNITUDES = np.round(np.arange(5.0, 8.55, 0.1), 1)


def _modelled(case: Case, low: float, high: float = math.inf) -> float:
    return sum(part.rate(low, high) for part in case.seismicity.values())


def _compared(case: Case, counts: MagnitudeCounts) -> tuple[list[Row], list[Flag], dict[str, float | None]]:
    rows, flags, ratios = [], [], {}
    for band, limits in BANDS.items():
        rate, seen = _modelled(case, *limits), counts.rate(*limits)
        if seen is None:
            rows.append(Row([band, rate, "never complete", None, None, None]))
            continue
        ratios[band] = rate / seen.rate if seen.rate else None
        bounds = f"{figure(seen.low)} to {figure(seen.high)}"
        factor = factor_between(rate, min(max(rate, seen.low), seen.high))
        rows.append(Row([band, rate, seen.rate, bounds, seen.count, ratios[band]], factor > 1))
        if factor > 1:
            message = f"At {band} the model has {figure(rate)} earthquakes a year; history allows {bounds}."
            flags.append(Flag(band, factor, message))
    return rows, flags, ratios


def compare(case: Case) -> Result:
    if not case.version.recipe:
        return Result(f"{case} holds fault parameters only, and no earthquakes.")
    if not case.model.source_model().sources:
        return Result(f"{case} has no source, and so no earthquakes.")
    if why := case.why_no_region or case.why_no_history:
        return Result(why)
    mainshocks, end = case.earthquakes.mainshocks, case.catalog.end
    periods = completeness_tables(case.catalog)
    by_period = {name: MagnitudeCounts.of(mainshocks, table, end, 5.0) for name, table in periods.items()}
    compared = {name: _compared(case, counts) for name, counts in by_period.items()}
    first = next(iter(periods))
    _, flags, ratios = compared[first]
    if not ratios:
        return Result(f"The catalog '{case.catalog}' is never complete at M 7 or below.")
    tables = [Table(f"Mainshocks, counted over {name}", HEADINGS, compared[name][0]) for name in periods]
    every = _compared(case, MagnitudeCounts.of(case.earthquakes, periods[first], end, 5.0))
    tables.append(Table(f"With foreshocks and aftershocks, over {first}", HEADINGS, every[0]))
    listed = ", ".join(f"{ratio:.2f} at {band}" for band, ratio in ratios.items() if ratio is not None)
    since = ", ".join(f"M {size:g} from {year:g}" for year, size in periods[first])
    notes = [
        f"The verdict goes by the first table ({since}, to {math.floor(end)}). The bounds are Poisson's.",
        "A fault's earthquakes count by the share of its length in the region. Cascadia is left out.",
    ]
    if case.is_rates_only:
        notes.append(
            "The faults' lengths in the region are those of his Table 4. Any other source is left out."
        )
    if not case.seismicity["background"].rates.any():
        notes.append(
            "The model has no background here, whereas history holds earthquakes off the faults too."
        )
    return Result(
        f"In {case.region_name}, the model's rate over history's is {listed}."
        if listed
        else f"History has no mainshock from M 5 in {case.region_name}, which only sets an upper bound.",
        partial(_draw, case, by_period),
        flags,
        tables,
        notes + case.coverage_notes,
        {"ratios": ratios, "by_periods": {name: found[2] for name, found in compared.items()}},
    )


def _draw(case: Case, by_period: dict[str, MagnitudeCounts], figure: "plots.Figure") -> None:
    cumulative, binned = figure.subplots(1, 2, sharey=True)
    views = [(cumulative, MAGNITUDES, math.inf, 0.0), (binned, MAGNITUDES[:-1:5], 0.5, 0.25)]
    for axes, lows, width, shift in views:
        for index, (name, counts) in enumerate(by_period.items()):
            seen = [(low + shift, o) for low in lows if (o := counts.rate(low, low + width)) and o.count]
            at, rate, lower, upper = np.array([(m, o.rate, o.low, o.high) for m, o in seen]).reshape(-1, 4).T
            style = {"color": plots.QUIET if index else plots.OBSERVED, "markersize": 3, "linewidth": 0.8}
            bars = (rate - lower, upper - rate)
            axes.errorbar(at + 0.03 * index, rate, bars, fmt="o", label=f"History, {name}", **style)
        faults = [case.seismicity["faults"].rate(low, low + width) for low in lows]
        total = [_modelled(case, low, low + width) for low in lows]
        lines = [("Model", total, plots.MODEL, "-"), ("Its faults", faults, plots.MODEL, ":")]
        if before := case.baseline:
            earlier = [_modelled(before, low, low + width) for low in lows]
            lines.append((str(before), earlier, plots.PLATE, "--"))
        for label, rates, colour, dashes in lines:
            axes.plot(lows + shift, [r or np.nan for r in rates], dashes, color=colour, label=label)
        axes.set(xlabel="Magnitude", xlim=(4.9, 8.6))
    plots.logarithmic(cumulative, "y")
    cumulative.set_ylim(bottom=max(cumulative.get_ylim()[0], 1e-5))
    cumulative.set(title="At least this magnitude", ylabel="Earthquakes a year")
    binned.set(title="In half units of magnitude")
    cumulative.legend(loc="lower left")
