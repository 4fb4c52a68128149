"""Edited hazard against UCERF3's own: one fault model edited into the other, and faults added again."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

import hazard
from faultdb.formats.sites import towns
from hazard.geo.traces import distance, points_at
from hazard.recipes.fault_forms import class_b_record
from hazard.records import Section
from verification import published
from verification.base import Comparison

# The fit's weights were chosen with the first direction in view, and the second was held out.
DIRECTIONS = {("fm3.1", "fm3.2"): 0.06, ("fm3.2", "fm3.1"): 0.08}
ADDED_AGAIN = ("rose-canyon", "raymond", "palos-verdes", "hayward-north", "garlock-central")
ADDED_AGAIN_LIMIT = 0.13
TOWNS, TOWN_REACH = 12, 10.0  # km from the middle of a section that differs


class Errors(NamedTuple):
    """Signed errors of PGA by place: of the edited model, and of the same model with no edit."""

    edited: dict[str, float]
    unedited: dict[str, float]


def _pga(model: hazard.SourceModel, places: dict[str, tuple[float, float]]) -> np.ndarray:
    curves = hazard.hazard_curves(model, *np.transpose(list(places.values())))
    return hazard.ground_motion(hazard.DEFAULT_LEVELS, curves, 2)[:, 0]


def _middle(section: Section) -> tuple[float, float]:
    assert section.trace
    return points_at(section.trace, [0.5])[0]


def _edited(version: str, sections: list[Section]) -> hazard.SourceModel:
    """A draft of the version that holds these sections, with the record that adding a new one stores."""
    before, sources = published.records(version)
    known = {section.slug for section in before}
    added = [class_b_record(section) for section in sections if section.slug not in known]
    return hazard.build_model("ucerf3", sections, [*sources, *added])


@cache
def one_into_the_other(start: str, goal: str) -> tuple[Errors, Errors]:
    """Return the errors at the middles of the sections that differ, and in the largest towns beside them."""
    old, new = ({s.slug: s for s in published.records(version)[0]} for version in (start, goal))
    differing = [s for slug, s in (old | new).items() if _fault(old.get(slug)) != _fault(new.get(slug))]
    middles = {section.label: _middle(section) for section in differing}
    near = [t for t in towns() if min(distance(t[1:3], each) for each in middles.values()) < TOWN_REACH]
    models = _edited(start, list(new.values())), published.model(start)
    found = []
    for places in (middles, {name: (lon, lat) for name, lon, lat, _ in near[:TOWNS]}):
        wanted = _pga(published.model(goal), places)
        errors = (
            dict(zip(places, (_pga(model, places) / wanted - 1).tolist(), strict=True)) for model in models
        )
        found.append(Errors(*errors))
    return found[0], found[1]


def _fault(section: Section | None) -> Section | None:
    return section and replace(section, name="", slip_rate_min=None, slip_rate_max=None)


@cache
def added_again() -> dict[str, float]:
    """Return the error at a section's middle once it is retired, and added as a new one with its values."""
    sections, errors = published.records("fm3.1")[0], {}
    for old in (section for section in sections if section.slug in ADDED_AGAIN):
        draft = _edited("fm3.1", [replace(s, slug="again") if s is old else s for s in sections])
        place = {old.label: _middle(old)}
        errors[old.label] = float(_pga(draft, place)[0] / _pga(published.model("fm3.1"), place)[0] - 1)
    return errors


def mean_error(errors: dict[str, float]) -> float:
    return float(np.abs(list(errors.values())).mean())


def compare(start: str, goal: str) -> Comparison:
    errors = one_into_the_other(start, goal)[0].edited
    mean = {f"the mean of {len(errors)}": mean_error(errors)}
    return Comparison.of(f"`{start}` edited into `{goal}`", mean, DIRECTIONS[start, goal])


def compare_added_again() -> Comparison:
    mean = {f"the mean of {len(ADDED_AGAIN)}": mean_error(added_again())}
    return Comparison.of("Sections retired and added again", mean, ADDED_AGAIN_LIMIT)


def comparisons() -> list[Comparison]:
    return [*(compare(*direction) for direction in DIRECTIONS), compare_added_again()]


def table() -> str:
    def cells(errors: dict[str, float]) -> str:
        worst = max(errors, key=lambda place: abs(errors[place]))
        return f"{mean_error(errors):.1%} | {errors[worst]:+.0%}, {worst}"

    lines = ["| Test | Places | Mean error | Worst | Mean error with no edit | Worst with no edit |"]
    lines.append("|---|---|--:|---|--:|---|")
    for start, goal in DIRECTIONS:
        for what, errors in zip(("sections", "towns"), one_into_the_other(start, goal), strict=True):
            places = f"{len(errors.edited)} {what}"
            lines.append(f"| `{start}` into `{goal}` | {places} | {' | '.join(map(cells, errors))} |")
    lines.append(f"| Retired and added again | {len(ADDED_AGAIN)} sections | {cells(added_again())} | | |")
    return "\n".join(lines)
