"""Halve and double the slip of every section: `python -m benchmarks.edit_sweep [VERSION ...]`.

It lists each case in which PGA at the section's middle does not move the same way as the slip rate, with the
section's own part of that change and the fault that most outweighs it.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import hazard
from benchmarks.common import cpu_seconds, machine
from hazard.calc.curves import target_rate
from hazard.geo.traces import points_at
from hazard.model import editor_of
from hazard.products.change import ChangePart
from hazard.recipes.ucerf3.report import fit_reports
from hazard.records import Section
from verification import published

VERSIONS = ("1996", "2002", "fm3.1", "fm3.2")
FACTORS = (0.5, 2.0)
POES = (10, 2)
MAGNITUDES = (6.7, 7.2, 7.6)
OWN_LIMIT, OTHERS_LIMIT = 0.025, 0.06


class Case(NamedTuple):
    """`changes` are of PGA at each of POES. The misses and powers are None unless rates were fitted."""

    slug: str
    factor: float
    seconds: float
    changes: np.ndarray
    own_miss: float | None = None
    others_miss: float | None = None
    powers: np.ndarray | None = None
    cause: str = ""


def _rates_above(model: hazard.SourceModel, slug: str) -> np.ndarray:
    magnitudes, rates = np.hstack(
        [source.magnitude_rates(slug) for source in model.sources if source.kind in ("faults", "neighbours")]
    )
    return np.array([rates[magnitudes >= least].sum() for least in MAGNITUDES])


def _cause(parts: Sequence[ChangePart], slug: str, poe: float) -> str:
    if not parts:
        return "no earthquake changes"
    own = sum(part.rate_change for part in parts if part.slug == slug)
    other = max(parts, key=lambda part: -own * part.rate_change)
    rate = target_rate(poe, 50)
    return f"rate at {poe}%: itself {own / rate:+.1%}, {other.slug} {other.rate_change / rate:+.1%}"


def cases_of(base: hazard.SourceModel, section: Section) -> list[Case]:
    editor = editor_of(base)
    assert editor
    assert section.trace
    site, slug = points_at(section.trace, [0.5])[0], section.slug
    curve, found = hazard.hazard_curves(base, *site)[0, 0], []
    for factor in FACTORS:
        edited = replace(section, slip_rate=factor * (section.slip_rate or 0))
        seconds, draft = cpu_seconds(lambda: editor(slug, lambda _: edited))  # noqa: B023
        curves = [curve, curve + hazard.curve_difference(base, draft, *site)[0, 0]]
        before, after = np.transpose(
            [hazard.ground_motion(hazard.DEFAULT_LEVELS, curves, poe) for poe in POES]
        )
        case = Case(slug, factor, seconds, after / before - 1)
        for poe, change in zip(POES, case.changes, strict=True):
            if change * (factor - 1) <= 0:
                parts = hazard.change_by_fault(base, draft, *site, poe=poe).parts
                case = case._replace(cause=_cause(parts, slug, poe))
        for report in fit_reports(draft):
            own, *others = (
                abs(each.reached / each.target - 1) if each.target else 0.0 for each in report.sections
            )
            ratio = report.sections[0].target / (report.sections[0].published or np.nan)
            old, new = (_rates_above(model, slug) for model in (base, draft))
            powers = np.log(np.divide(new, old, out=np.full(len(old), np.nan), where=old * new > 0)) / np.log(
                ratio
            )
            case = case._replace(own_miss=own, others_miss=max(others, default=0.0), powers=powers)
        found.append(case)
    return found


def sweep(version: str) -> bool:
    """Print what a version's sweep found, and return whether its fits kept their limits."""
    base = published.model(version)
    sections = [section for section in base.sections.values() if section.slip_rate and section.trace]
    cases = [case for section in sections for case in cases_of(base, section)]
    against = [case for case in cases if case.cause]
    print(f"{version}: PGA follows the slip rate in {len(cases) - len(against)} of {len(cases)} cases")
    for case in against:
        moves = ", ".join(f"{change:+.3%} at {poe}%" for change, poe in zip(case.changes, POES, strict=True))
        print(f"  {case.slug} × {case.factor:g}: {moves}; {case.cause}")
    if not (fitted := [case for case in cases if case.powers is not None]):
        return True
    kept = True
    for name, limit in (("own_miss", OWN_LIMIT), ("others_miss", OTHERS_LIMIT), ("seconds", np.inf)):
        ranked = sorted(fitted, key=lambda case: -getattr(case, name))
        worst = "; ".join(f"{getattr(case, name):.4f}, {case.slug} × {case.factor:g}" for case in ranked[:3])
        print(f"  {name}: median {getattr(ranked[len(ranked) // 2], name):.4f}, worst {worst}")
        kept &= getattr(ranked[0], name) <= limit
    for factor in FACTORS:
        powers = np.array([case.powers for case in fitted if case.factor == factor])
        tenth, median = np.nanpercentile(powers, [10, 50], axis=0).round(2)
        print(
            f"  × {factor:g}: rates from M {MAGNITUDES} follow slip to the median power {median}, "
            f"and one in ten to under {tenth}"
        )
    return kept


def main() -> int:
    print(machine())
    return 0 if all([sweep(version) for version in sys.argv[1:] or VERSIONS]) else 1  # noqa: C419


if __name__ == "__main__":
    sys.exit(main())
