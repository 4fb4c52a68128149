"""What a fit of rupture rates reached, for a curator to judge it by."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hazard.model import SourceModel
from hazard.recipes.ucerf3.constraints import site_rates
from hazard.records import Notice, Section
from hazard.sources.rupture_set import Fit, RuptureSet

# In percent, over both directions of the test in verification/edits.py, which holds these figures.
TESTED_ERROR, WORST_TESTED_ERROR, ERROR_OF_NO_EDIT = 6, 41, 9
ESTIMATE_ERROR = (
    "This hazard is an estimate from a fit to the published rates, not a new inversion. In a test that "
    f"edited each UCERF3 fault model into the other, such estimates of PGA on the edited faults were off by "
    f"{TESTED_ERROR}% on average and {WORST_TESTED_ERROR}% at worst; making no edit was off by "
    f"{ERROR_OF_NO_EDIT}% on average."
)
MISSED = 0.02  # of a section's target
FAR_SIGMAS = 2.0
NOTICEABLE = 0.001  # of a neighbour's slip rate
BUSIER = 0.05  # of a neighbour's rate of earthquakes
MAX_NAMED = 8


@dataclass(frozen=True)
class SlipFit:
    """A section's modelled slip rates in mm/yr, as means by area. A new section has none published.

    `worst_subsection` is the share by which the farthest of its subsections misses its own target.
    """

    slug: str
    name: str
    edited: bool
    published: float | None
    target: float
    reached: float
    worst_subsection: float


@dataclass(frozen=True)
class SiteFit:
    """Yearly rates at a paleoseismic site: `measured`, with its 16% and 84% points, and modelled.

    The sigmas are those of the modelled rate from the measured one. A site that is gone has no `after`.
    """

    name: str
    section: str
    measured: float
    low: float
    high: float
    before: float
    after: float | None
    sigmas_before: float
    sigmas_after: float | None


@dataclass(frozen=True)
class FitReport:
    """Of a source's `ruptures` before the fit, `moved` have another rate; `added` more were made.

    The edited sections come first, and then the neighbours whose slip moved, farthest first.
    """

    source: str
    ruptures: int
    moved: int
    added: int
    sections: tuple[SlipFit, ...]
    sites: tuple[SiteFit, ...]


def fit_reports(model: SourceModel) -> list[FitReport]:
    """Return a report on each rupture set of a model whose rates were fitted to edits."""
    fitted = (source for source in model.sources if isinstance(source, RuptureSet))
    return [_report(source, source.fit, model.sections) for source in fitted if source.fit]


def _report(source: RuptureSet, fit: Fit, sections: Mapping[str, Section]) -> FitReport:
    before, after = fit.before.rates, source.solution.rates
    return FitReport(
        source.name,
        int(np.count_nonzero(before)),
        int(np.count_nonzero(after[: len(before)] != before)),
        int(np.count_nonzero(after[len(before) :])),
        _slip_fits(source, fit, sections),
        _site_fits(source, fit),
    )


def _slip_fits(source: RuptureSet, fit: Fit, sections: Mapping[str, Section]) -> tuple[SlipFit, ...]:
    before, after, targets = fit.before, source.solution, fit.targets
    misses = np.divide(after.slip_rates, targets, out=np.ones(len(targets)), where=targets > 0) - 1
    found = []
    for slug, own in source.lies_on.items():
        old = own[own < before.subsections.count]
        published = _mean(before.slip_rates[old], before.subsections.area[old]) if len(old) else None
        areas, label = after.subsections.area[own], source.label(slug, sections)
        target, reached = _mean(targets[own], areas), _mean(after.slip_rates[own], areas)
        edited, worst = bool(fit.edited[own].any()), float(misses[own][np.abs(misses[own]).argmax()])
        if edited or abs(worst) >= NOTICEABLE:
            found.append(SlipFit(slug, label, edited, published, target, reached, worst))
    return tuple(sorted(found, key=lambda each: (not each.edited, -abs(_miss(each)), each.slug)))


def _mean(values: np.ndarray, areas: np.ndarray) -> float:
    return float(values @ areas / total) if (total := areas.sum()) else 0.0


def _miss(section: SlipFit) -> float:
    return section.reached / section.target - 1 if section.target else 0.0


def _site_fits(source: RuptureSet, fit: Fit) -> tuple[SiteFit, ...]:
    rates = (site_rates(solution, fit.sites).tolist() for solution in (fit.before, source.solution))
    found = []
    for site, before, after in zip(fit.sites, *rates, strict=True):
        sigmas = [(rate - site.rate) / site.sigma for rate in (before, after)]
        if not fit.targets[site.subsection]:
            after = sigmas[1] = None
        found.append(SiteFit(site.name, site.section, site.rate, site.low, site.high, before, after, *sigmas))
    return tuple(found)


def _busier_neighbours(source: RuptureSet, fit: Fit, sections: Mapping[str, Section]) -> list[str]:
    """Name the unedited sections whose subsections break more often than before, most changed first."""
    before, after = (
        each.tree.over_subsections(each.rates, len(fit.targets)) for each in (fit.before, source.solution)
    )
    ratios = {
        source.label(slug, sections): after[own].sum() / before[own].sum()
        for slug, own in source.lies_on.items()
        if not fit.edited[own].any() and before[own].any()
    }
    return sorted((name for name in ratios if ratios[name] > 1 + BUSIER), key=lambda name: -ratios[name])


def abridged(names: Sequence[str]) -> str:
    """List the first few names, and count the rest."""
    more = len(names) - MAX_NAMED
    return ", ".join(names[:MAX_NAMED]) + (f" and {more} more" if more > 0 else "")


def fit_notices(source: RuptureSet, sections: Mapping[str, Section]) -> list[Notice]:
    """Say how far to trust an edited rupture set, and warn of what its fit could not hold."""
    found = _fit_messages(source, source.fit, sections) if source.fit else ()
    return [Notice(None, message) for message in (ESTIMATE_ERROR, *found)]


def _fit_messages(source: RuptureSet, fit: Fit, sections: Mapping[str, Section]) -> Iterator[str]:
    report = _report(source, fit, sections)
    counts = {
        f"{report.moved:,} of the {report.ruptures:,} rates were fitted again": report.moved,
        f"{report.added:,} ruptures were added": report.added,
    }
    if done := [words for words, count in counts.items() if count]:
        yield f"{source.name}: {', and '.join(done)}."
    ranked = sorted(report.sections, key=lambda each: -abs(_miss(each)))
    if missed := [f"{each.name} ({_miss(each):+.1%})" for each in ranked if abs(_miss(each)) > MISSED]:
        listed = abridged(missed)
        yield f"The ruptures cannot give every section its slip rate at once. They miss on {listed}."
    if busier := _busier_neighbours(source, fit, sections):
        yield (
            f"The earthquakes on {abridged(busier)} become smaller and more frequent, "
            "at the same slip rate. That can raise the chance of moderate shaking nearby."
        )
    far = [
        f"{site.name} (every {1 / site.before:,.0f} years, now {1 / site.after:,.0f})"
        for site in report.sites
        if site.after and abs(site.after - site.before) > FAR_SIGMAS * (site.high - site.low) / 2
    ]
    if far:
        yield f"These paleoseismic sites move by over {FAR_SIGMAS:g} sigmas: {abridged(far)}."
