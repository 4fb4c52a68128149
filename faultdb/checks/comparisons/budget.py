"""Moment rates side by side: of the faults, the plate motion and the catalog (Anderson, 1979)."""

from functools import partial

import numpy as np

from faultdb.checks import plots
from faultdb.checks.cases import Case
from faultdb.checks.catalogs import completeness_of
from faultdb.checks.results import Flag, Result, Row, Table, factor_between, figure
from faultdb.products.areas import california
from hazard.mfd.moment import moment
from hazard.seismicity import anderson
from hazard.seismicity.plates import boundary_length, plate_velocity
from hazard.seismicity.recurrence import complete_since
from hazard.sources.rates_only import RateSource

OVER_PLATE = 1.25
FROM_HISTORY = 2.0  # a century or two holds so few great earthquakes that less means nothing
SLIP, MODEL, PLATE, HISTORY = "Slip on the sections", "The model's earthquakes", "Plate motion", "The catalog"


def _by_section(case: Case) -> dict[str, float]:
    if case.is_rates_only:  # whose sources know which sections are only stretches of others
        sources = (source for _, source in case.model.source_model().chosen(("faults",)))
        spent = [(s.section, s.moment_rate) for s in sources if isinstance(s, RateSource) and s.section]
    else:
        spent = [(s.slug, weight * (s.moment_rate or 0)) for weight, s in case.weighted_sections]
    rates: dict[str, float] = {}
    for slug, rate in spent:
        rates[slug] = rates.get(slug, 0) + rate * case.shares.get(slug, 0)
    return {slug: rates[slug] for slug in sorted(rates, key=lambda slug: -rates[slug]) if rates[slug]}


def _history(case: Case) -> np.ndarray:
    """Each earthquake's moment, over the years for which its magnitude is complete."""
    past = case.earthquakes
    since = complete_since(completeness_of(case.catalog), past.magnitudes)
    counted = past.years >= since
    return moment(past.magnitudes[counted]) / (case.catalog.end - since[counted])


def compare(case: Case) -> Result:
    if case.why_no_region:
        return Result(case.why_no_region)
    sections = _by_section(case)
    budget, how = {SLIP: sum(sections.values(), 0.0)}, {SLIP: "rigidity × area × slip rate, less creep"}
    if case.recipe:
        kinds = {kind: part.moment_rate for kind, part in case.seismicity.items() if part.moment_rate}
        budget[MODEL] = sum(kinds.values(), 0.0)
        how[MODEL] = ", ".join(f"{kind} {figure(rate)}" for kind, rate in kinds.items())
    own = MODEL if case.recipe else SLIP
    if not budget[own]:
        return Result(f"{case} has no moment rate in {case.region_name}.")
    flags = []
    notes = [
        f"The model is flagged above {OVER_PLATE:g} times the plate's rate, or {FROM_HISTORY:g} times off "
        "the catalog's. Cascadia is left out."
    ]
    everywhere = sum(weight * (section.moment_rate or 0) for weight, section in case.weighted_sections)
    if everywhere > 1.01 * budget[SLIP]:
        notes.append(f"With those outside the region, as offshore, the sections have {figure(everywhere)}.")
    if case.region.intersects(california()):
        centre, length = case.region.centroid, boundary_length(case.region)
        speed = float(np.linalg.norm(plate_velocity(centre.x, centre.y)))
        budget[PLATE] = anderson.moment_rate_from_slip(length, speed)
        how[PLATE] = f"{speed:.1f} mm/yr along {length:,.0f} km, {anderson.SEISMIC_DEPTH:g} km deep"
        notes.append("The plate's figure is for the boundary's whole width: a narrower region has a part.")
        for name in budget.keys() & {SLIP, MODEL}:
            if (factor := budget[name] / budget[PLATE]) > OVER_PLATE:
                message = f"{name}: {factor:.2f} times the moment rate that the plate motion supplies."
                flags.append(Flag(f"{name} against the plate", factor, message))
    else:
        notes.append(
            "The region is not on the Pacific and North American boundary, so it has no plate motion."
        )
    if len(past := _history(case)):
        budget[HISTORY] = float(past.sum())
        how[HISTORY] = f"{len(past):,} earthquakes, of which the largest is {past.max() / past.sum():.0%}"
        notes += case.coverage_notes
        if (factor := factor_between(budget[own], budget[HISTORY])) > FROM_HISTORY:
            message = f"{own}: {figure(budget[own] / budget[HISTORY])} times the catalog's moment rate."
            flags.append(Flag("against the catalog", factor, message))
    elif PLATE not in budget:
        return Result(f"Neither the plate motion nor the catalog '{case.catalog}' covers {case.region_name}.")
    else:
        notes.append(case.why_no_history or "The catalog has no earthquake here in its complete periods.")
    largest = {case.sections[slug].label: rate for slug, rate in list(sections.items())[:10]}
    rows = [Row([name, rate, rate / budget[own], how[name]]) for name, rate in budget.items()]
    listed = "; ".join(f"{name.lower()} {figure(rate)}" for name, rate in budget.items())
    return Result(
        f"N·m/yr in {case.region_name}: {listed}.",
        partial(_draw, budget, largest),
        sorted(flags, key=lambda flag: flag.key),
        [Table("Moment rates", ("", "N·m/yr", "÷ the model's", "From"), rows)],
        notes,
        {"budget": budget},
    )


def _draw(budget: dict[str, float], largest: dict[str, float], figure: "plots.Figure") -> None:
    colours = {PLATE: plots.PLATE, HISTORY: plots.OBSERVED}
    figure.set_figheight(3.2)
    for axes, rates, title in zip(
        figure.subplots(1, 2), (budget, largest), ("The budget", "The sections that spend most"), strict=True
    ):
        values, colour = (
            [rate / 1e18 for rate in rates.values()],
            [colours.get(n, plots.MODEL) for n in rates],
        )
        bars = axes.barh(range(len(rates)), values, color=colour, tick_label=[name[:36] for name in rates])
        axes.bar_label(bars, fmt="%.3g", padding=3)
        axes.invert_yaxis()
        axes.margins(x=0.15)
        axes.set(title=title, xlabel="Moment rate (10¹⁸ N·m/yr)")
