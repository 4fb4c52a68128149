"""How PGA differs between two source models, in the towns where a curator will care."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from weakref import ref

import numpy as np
import shapely

import hazard
from faultdb.faults.models import Changeset, Version
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import state_of
from faultdb.formats.captions import Caption
from faultdb.formats.sites import Site, towns
from faultdb.products.base import Document, finite_or_none
from faultdb.products.captions import caption
from faultdb.products.hazard_models import HazardModel
from faultdb.products.notes import site_warnings
from hazard.geo.traces import Trace, distance, locate, points_at
from hazard.memory import cached
from hazard.recipes.registry import RECIPES
from hazard.recipes.ucerf3.report import ESTIMATE_ERROR

PROBABILITIES = (10, 2)  # percent in 50 years
ROWS = 7
COST = 4  # of the sites near one trace, in hazard curves
APART_KM, NEAR_KM, FARTHEST_KM = 10, 20, 200
# Shares of the motion: what would print as 0.0%, and what a summary counts.
MIN_CHANGE, NOTABLE_CHANGE = 0.0005, 0.01


@dataclass(frozen=True)
class MotionChange:
    """In g; None where the probability is off the curve."""

    before: float | None
    after: float | None

    def __str__(self) -> str:
        before, after = ("–" if motion is None else f"{motion:.3f}" for motion in (self.before, self.after))
        return f"{before} → {after} ({self.percent})"

    @property
    def change(self) -> float | None:
        return self.after / self.before - 1 if self.before and self.after else None

    @property
    def percent(self) -> str:
        if self.change is None:
            return "–"
        return f"{self.change:+.1%}".replace("-", "−") if abs(self.change) >= MIN_CHANGE else "0.0%"


@dataclass(frozen=True)
class SiteMotions:
    site: Site
    motions: list[MotionChange]  # one for each of PROBABILITIES

    @property
    def change(self) -> float:
        """The larger of the two. A motion that comes or goes altogether counts as a change of all of it."""
        return max(
            (bool(m.after) - bool(m.before) if m.change is None else m.change for m in self.motions), key=abs
        )


@dataclass(frozen=True)
class TownHazard:
    """`searched` towns were computed to find the rows, and `notable` of them change by 1% or more.

    `is_same` if the two models have the very same earthquakes. `notes` qualify the figures.
    """

    rows: list[SiteMotions]
    searched: int = 0
    notable: int = 0
    is_same: bool = False
    notes: list[str] = field(default_factory=list)
    caption: Caption | None = None

    @property
    def summary(self) -> str:
        if self.is_same:
            return "Every earthquake stays as it was, so hazard does not change."
        if not self.searched:
            return ""
        return f"PGA changes by 1% or more in {self.notable or 'none'} of California’s {self.searched} towns."

    def document(self) -> Document:
        sites = [
            {"name": row.site.name, "lon": row.site.lon, "lat": row.site.lat, "poe": poe}
            | {"before_g": motion.before, "after_g": motion.after, "change": motion.change}
            for row in self.rows
            for poe, motion in zip(PROBABILITIES, row.motions, strict=True)
        ]
        return {"summary": self.summary, "sites": sites, "notes": self.notes}


def statewide_cost(version: Version) -> int:
    """Of hazard in every town."""
    return COST * RECIPES[version.recipe].relative_cost if version.recipe in RECIPES else COST


def near_trace(before: hazard.SourceModel, after: hazard.SourceModel, trace: Trace) -> TownHazard:
    """On the fault, in the nearest town, and in the largest of those around it."""
    sites = [Site("Middle of the trace", *points_at(trace, [0.5])[0]), *_towns_near(trace)]
    return TownHazard(_rows(before, after, sites), is_same=before.digest == after.digest)


def most_changed(
    before: hazard.SourceModel, after: hazard.SourceModel, on: Iterable[hazard.Section] = ()
) -> TownHazard:
    """Of all the state's towns, those that rise and fall most, and the largest that changes notably.

    The middles of the sections `on` follow them, since a fault may lie far from any town.
    """
    if before.digest == after.digest:
        return TownHazard([], len(towns()), is_same=True)
    namesakes = Counter(name for name, *_ in towns())
    sites = [
        Site(name if namesakes[name] == 1 else f"{name} at {lat:.1f}° N", lon, lat)
        for name, lon, lat, _ in towns()
    ]
    by_size = _rows(before, after, sites)
    notable = [row for row in by_size if abs(row.change) >= NOTABLE_CHANGE]
    ranked = sorted(
        (row for row in by_size if abs(row.change) >= MIN_CHANGE), key=lambda row: -abs(row.change)
    )
    rises, falls = (_well_apart([row for row in ranked if row.change * sign > 0]) for sign in (1, -1))
    rows = [row for pair in zip_longest(rises, falls) for row in pair if row][:ROWS]
    rows += [row for row in notable[:1] if row not in rows]
    rows.sort(key=lambda row: -row.change)
    middles = [Site(f"Middle of {s.label}", *points_at(s.trace, [0.5])[0]) for s in on if s.trace][:ROWS]
    return TownHazard(rows + (_rows(before, after, middles) if middles else []), len(by_size), len(notable))


def with_caveats(found: TownHazard, model: HazardModel, *compared: hazard.SourceModel) -> TownHazard:
    """With how far to trust the figures: whether either side is an estimate, and where the model is low."""
    if found.is_same:
        compared = ()
    is_estimate = any(notice.message == ESTIMATE_ERROR for one in compared for notice in one.notices)
    low = site_warnings(model, np.array([row.site[1:3] for row in found.rows])) if found.rows else []
    about = caption(model, measure="{imts} before and after the change") if found.rows else None
    return replace(found, notes=[ESTIMATE_ERROR] * is_estimate + low, caption=about)


def of_join(changeset: Changeset) -> TownHazard | None:
    """What a stored join did to the hazard; None in a version that has no map."""
    version = changeset.version
    if not version.has_map:
        return None
    earlier = state_of(version.changesets.filter(number__lt=changeset.number).latest("number"))
    parts = revisions(earlier).filter(section__in=changeset.lineage.values("predecessor"))
    model = HazardModel.of(state_of(changeset))
    try:
        before, after = HazardModel.of(earlier).source_model(), model.source_model()
        found = most_changed(before, after, [part.as_section() for part in parts])
        return with_caveats(found, model, before, after)
    except hazard.HazardError as error:  # no refusal, since the join is saved
        return TownHazard([], notes=[f"The change in hazard could not be computed: {error}"])


def _well_apart(ranked: list[SiteMotions]) -> list[SiteMotions]:
    """The first few that are not neighbours, so that one fault's suburbs do not hide another fault."""
    rows: list[SiteMotions] = []
    for row in ranked:
        if len(rows) < ROWS and all(distance(row.site[1:3], other.site[1:3]) > APART_KM for other in rows):
            rows.append(row)
    return rows


def _towns_near(trace: Trace) -> list[Site]:
    # Degrees pick the candidates quickly; kilometres then rank them.
    line = shapely.simplify(shapely.LineString(trace), 0.002)
    degrees = shapely.distance(line, shapely.points([town[1:3] for town in towns()]))
    corners = shapely.get_coordinates(line).tolist()
    km = {int(index): locate(corners, towns()[index][1:3])[1] for index in np.argsort(degrees)[:150]}
    nearest = [index for index in sorted(km, key=km.__getitem__) if km[index] <= FARTHEST_KM]
    largest = [index for index in sorted(km) if km[index] <= NEAR_KM]
    chosen = list(dict.fromkeys(nearest[:1] + largest + nearest))[: ROWS - 1]
    return [
        Site(f"{towns()[index][0]}, {km[index]:.0f} km", *towns()[index][1:3])
        for index in sorted(chosen, key=km.__getitem__)
    ]


@cached
def _curves(held: ref[hazard.SourceModel], sites: tuple[Site, ...]) -> np.ndarray:
    """A curator tries value after value against the same model, which is too large for this cache to keep."""
    model = held()
    assert model, "the caller holds it"
    return hazard.hazard_curves(model, [site.lon for site in sites], [site.lat for site in sites])


def _rows(before: hazard.SourceModel, after: hazard.SourceModel, sites: Sequence[Site]) -> list[SiteMotions]:
    old = _curves(ref(before), tuple(sites))
    new = old + hazard.curve_difference(before, after, [s.lon for s in sites], [s.lat for s in sites])
    motions = [  # [before or after, probability, site]
        [hazard.ground_motion(hazard.DEFAULT_LEVELS, rates[:, 0], poe) for poe in PROBABILITIES]
        for rates in (old, new)
    ]
    return [
        SiteMotions(site, [MotionChange(finite_or_none(then), finite_or_none(now)) for then, now in pairs])
        for site, pairs in zip(sites, np.transpose(motions), strict=True)
    ]
