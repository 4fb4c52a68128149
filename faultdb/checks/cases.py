"""What is checked: a version, in a region, against a catalog."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import shapely

from faultdb.checks.catalogs import UCERF3, earthquakes_of, find_catalog
from faultdb.checks.models import Catalog
from faultdb.faults.models import Changeset, Revision, Version
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import State, find_state, loaded_ancestor, published_ancestor
from faultdb.products.areas import california, default_area
from faultdb.products.hazard_models import HazardModel
from faultdb.published.catalog import members
from faultdb.published.selectors import known_limits, published_model
from hazard.geo.planes import share_inside
from hazard.recipes.registry import RATES_ONLY
from hazard.records import Section
from hazard.seismicity.earthquakes import Earthquakes
from hazard.seismicity.model_rates import KINDS, Seismicity, seismicity
from hazard.seismicity.plates import Transect

# That of Anderson's (1979) Table 4 and Figure 3: the only region in which he gives the faults' lengths.
ANDERSON_BOX = (-121, 33, -117.5, 35.5)
WITH_BACKGROUND = "where the files have a background"
SLIVER = 1e-6  # of a region's area: what cutting a polygon may leave by rounding


@dataclass(frozen=True)
class Case:
    """Several states are an even mix. Equal cases give equal results, so a case is a key to cache by."""

    states: tuple[State, ...]
    catalog: Catalog
    drawn: shapely.Geometry | None
    transects: tuple[Transect, ...]
    times: tuple[datetime, ...]  # tell these rows from any of the same numbers that were rolled back

    @classmethod
    def of(
        cls,
        states: tuple[State, ...],
        catalog: str = UCERF3,
        region: shapely.Geometry | None = None,
        transects: tuple[Transect, ...] = (),
    ) -> "Case":
        stored = find_catalog(catalog)
        changesets = Changeset.objects.filter(number__in=[state.changeset for state in states])
        times = changesets.values_list("time", flat=True)
        return cls(states, stored, region, transects, (*times, stored.loaded))

    def __str__(self) -> str:
        return " + ".join(map(str, self.states))

    @property
    def key(self) -> "Case":
        """An equal case without the megabytes that this one has worked out, for a cache to keep."""
        return replace(self)

    @property
    def version(self) -> Version:
        return self.states[0].version

    @property
    def is_rates_only(self) -> bool:
        """Whether the model is Anderson's, whose earthquakes have no place."""
        return self.version.recipe == RATES_ONLY

    @property
    def model(self) -> HazardModel:
        return HazardModel(self.states)

    @cached_property
    def baseline(self) -> "Case | None":
        """The published version that a draft is reviewed against, in the same region."""
        if self.version.is_loaded or not (ancestor := published_ancestor(self.states[0])):
            return None
        return replace(Case.of((ancestor,), self.catalog.slug), drawn=self.drawn, transects=self.transects)

    @cached_property
    def _revisions(self) -> list[Revision]:
        return [revision for state in self.states for revision in revisions(state)]

    @cached_property
    def weighted_sections(self) -> list[tuple[float, Section]]:
        return [(1 / len(self.states), revision.as_section()) for revision in self._revisions]

    @cached_property
    def sections(self) -> dict[str, Section]:
        return {section.slug: section for _, section in reversed(self.weighted_sections)}

    @cached_property
    def _own_region(self) -> tuple[shapely.Geometry, str]:
        if self.is_rates_only:
            region = shapely.box(*ANDERSON_BOX)
            return region, "the region of Anderson's Figure 3 (33° to 35.5° N, 117.5° to 121° W)"
        if not loaded_ancestor(self.states[0]) and (box := default_area(self.model).box):
            return shapely.box(*box), "the box round its faults"
        return california(), "California"

    @property
    def region(self) -> shapely.Geometry:
        return self._own_region[0] if self.drawn is None else self.drawn

    @property
    def region_name(self) -> str:
        return self._own_region[1] if self.drawn is None else "the drawn region"

    @cached_property
    def without_background(self) -> shapely.Geometry:
        """The part of the region for which the published files lack a background, unless a draft fills it."""
        gaps = [limit.without_background for limit in known_limits(self.states[0])]
        return shapely.union_all(gaps) & self.region

    @cached_property
    def complete(self) -> "Case | None":
        """The case in the rest of the region, where a shortfall is the model's own and not its files'."""
        if not self.without_background.area:
            return self
        rest = self.region - self.without_background
        return replace(self, drawn=rest) if rest.area > SLIVER * self.region.area else None

    @property
    def has_aftershocks(self) -> bool:
        model = published_model(self.states[0])
        return bool(model and model.has_aftershocks)

    @property
    def why_no_region(self) -> str:
        if self.is_rates_only and self.drawn is not None:
            return "Anderson gives lengths of faults and no traces, so none can be placed in a drawn region."
        return ""

    @cached_property
    def shares(self) -> dict[str, float]:
        """How much of each section's length lies in the region."""
        shares = {}
        for revision, (_, section) in zip(self._revisions, self.weighted_sections, strict=True):
            if section.trace:
                shares[section.slug] = share_inside(shapely.LineString(section.trace), self.region)
            elif self.is_rates_only and section.stated_length:
                shares[section.slug] = revision.extra.get("table_4_length", 0) / section.stated_length
        return shares

    @cached_property
    def seismicity(self) -> dict[str, Seismicity]:
        """The model's earthquakes in the region, by kind of source."""
        model = self.model.source_model()
        return {kind: seismicity(model, self.region, (kind,), self.shares) for kind in KINDS}

    @cached_property
    def earthquakes(self) -> Earthquakes:
        """The catalog's, in the region."""
        return earthquakes_of(self.catalog).inside(self.region)

    @property
    def why_no_history(self) -> str:
        if len(self.earthquakes):
            return ""
        return (
            f"The catalog '{self.catalog}' has no earthquake from M 4 in {self.region_name}. "
            "`faultdb load-catalog` loads another."
        )

    @cached_property
    def coverage_notes(self) -> list[str]:
        everything = earthquakes_of(self.catalog)
        covered = shapely.multipoints(shapely.points(everything.lons, everything.lats)).convex_hull
        outside = 1 - covered.buffer(0.5).intersection(self.region).area / self.region.area
        if outside < 0.1:
            return []
        return [
            f"{outside:.0%} of the region lies beyond the catalog's earthquakes, so history may be too low."
        ]


def find_states(name: str) -> tuple[State, ...]:
    return tuple(map(find_state, members(name)))
