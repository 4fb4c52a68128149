"""Giving a draft a background grid from a catalog."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely
from django.db import transaction

from faultdb.checks.catalogs import UCERF3, completeness_of, earthquakes_of, find_catalog
from faultdb.checks.models import Catalog
from faultdb.checks.refusals import as_refusal
from faultdb.checks.services import add_source
from faultdb.errors import Refusal
from faultdb.faults.authors import Author
from faultdb.faults.models import Version
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import find_state
from faultdb.faults.services.changesets import Outcome
from faultdb.faults.services.drafts import PendingChange, fork
from faultdb.products.areas import california, default_area
from faultdb.products.hazard_models import HazardModel
from faultdb.published.limits import EASTERN_CALIFORNIA
from hazard.geo.traces import Trace
from hazard.recipes.registry import find_recipe
from hazard.records import SourceRecord
from hazard.seismicity.earthquakes import Earthquakes
from hazard.seismicity.model_rates import background_by_cell
from hazard.seismicity.smoothing import B_VALUE, CELL, CORRELATION, Cells, build_background

MARGIN = 3.0  # degrees round the map, from which earthquakes are taken
MIN_MAGNITUDE, MAX_MAGNITUDE = 5.0, 7.0
METHOD = ("petersen1996", "weichert1980")
OFFERED_DRAFT = "1996-eastern"
EASTERN_BACKGROUND = "background-eastern"


def _trace(pending: PendingChange, name: str) -> Trace:
    revision = find_revision(pending.state, name)
    if not (trace := revision.trace_points):
        raise Refusal(f"{revision.name} has no trace to smooth along.")
    return trace


def _mainshocks(stored: Catalog, model: HazardModel, region: shapely.Geometry | None) -> Earthquakes:
    box = default_area(model).box or california().bounds if region is None else region.bounds
    around = shapely.box(*box).buffer(MARGIN, join_style="mitre")
    if not len(mainshocks := earthquakes_of(stored).mainshocks.inside(around)):
        raise Refusal(
            f"The catalog '{stored}' has no mainshock from M 4 there. `load-catalog` loads another."
        )
    return mainshocks


def _missing_shares(
    cells: Cells,
    wanted: np.ndarray,
    present: Mapping[tuple[int, int], float],
    region: shapely.Geometry | None,
) -> np.ndarray:
    """Return the share of each cell's wanted rate that the draft lacks; outside the region it is 0."""
    places = zip(cells.lons, cells.lats, strict=True)
    rates = [present.get((round(lon / CELL), round(lat / CELL)), 0) for lon, lat in places]
    shares = np.maximum(1 - rates / wanted, 0)
    return shares if region is None else shares * shapely.intersects_xy(region, cells.lons, cells.lats)


@transaction.atomic
def add_background(
    draft: Version,
    *,
    author: Author,
    reason: str,
    cite: Sequence[str] = (),
    catalog: str = UCERF3,
    region: shapely.Geometry | None = None,
    replace: bool = False,
    b: float | None = B_VALUE,
    correlation: float = CORRELATION,
    along: Sequence[str] = (),
    slug: str = "",
) -> Outcome:
    """Add what each cell lacks of the catalog's rate, or replace the draft's background. No `b` fits one."""
    stored = find_catalog(catalog)
    pending = PendingChange(draft, author, reason, [*METHOD, *cite])
    if not draft.has_map:
        raise Refusal(f"{draft.why_no_map} It cannot take a background.")
    if replace and region is not None:
        raise Refusal("A background is replaced whole, so replacing takes no region.")
    if not 5 <= correlation <= 200:
        raise Refusal(f"The correlation distance is {correlation:g}; it must be from 5 to 200 km.")
    if b is not None and not 0 < b <= 3:
        raise Refusal(f"b is {b:g}; it must be above 0 and at most 3.")
    model = HazardModel.of(pending.state)
    mainshocks = _mainshocks(stored, model, region)
    zones = [_trace(pending, name) for name in along]
    with as_refusal():
        built = build_background(mainshocks, completeness_of(stored), stored.end, b, correlation, zones)
    cells, fit = built.cells, built.fit
    from_five = cells.values * 10**fit.a * (10 ** (-fit.b * MIN_MAGNITUDE) - 10 ** (-fit.b * MAX_MAGNITUDE))
    if replace:
        pending.retired_sources += [
            key for key, cited in pending.sources.items() if cited.source.kind == "background"
        ]
    # The neighbours' grid stays, whatever is replaced, and must not be counted twice.
    staying = ("neighbours",) if replace else ("background", "neighbours")
    present = background_by_cell(model.source_model(), CELL, staying)
    shares = _missing_shares(cells, from_five, present, region)
    kept = shares > 0.01
    if not kept.any():
        raise Refusal(f"Nothing would change: {draft} has the background of '{stored}' there, or more.")
    width, centres = find_recipe(draft.recipe).grid_bins
    limits = {"min_magnitude": MIN_MAGNITUDE, "max_magnitude": MAX_MAGNITUDE}
    record = SourceRecord(
        slug or pending.new_slug(f"background {stored}"),
        f"Background derived from the catalog {stored}",
        "background",
        "grid",
        parameters={"b": fit.b, "bin_width": width, "centres": centres, "strike": None} | limits,
        arrays={
            "lon": cells.lons[kept],
            "lat": cells.lats[kept],
            "rate": (built.bin_rates(width) * shares)[kept],
        },
    )
    lengthwise = f" (10 km across {', '.join(along)})" if along else ""
    notes = (
        f"Derived, not published: {built.count:,} mainshocks of the catalog '{stored}', smoothed over "
        f"{correlation:g} km{lengthwise}, with "
        f"Weichert's rate and b {fit.b:.2f}{f' ± {fit.b_error:.2f}' if b is None else ''}. It "
        f"{'replaces the' if replace else 'holds only what was lacking in the'} earlier background: "
        f"{(from_five * shares)[kept].sum():.3g} earthquakes a year of M 5 to 7, in {kept.sum():,} cells."
    )
    pending.notices.append(notes)
    add_source(pending, record, notes)
    return pending.commit()


@transaction.atomic
def fill_1996(slug: str = OFFERED_DRAFT, *, author: Author) -> Outcome:
    """A new draft of 1996 with the background that its files lack."""
    reason = "Fill the missing background of eastern California with one derived from the UCERF3 catalog."
    description = "1996, with a derived background for eastern California in place of the missing grid."
    draft = fork(find_state("1996"), slug, author=author, description=description)
    return add_background(
        draft, author=author, reason=reason, region=EASTERN_CALIFORNIA, slug=EASTERN_BACKGROUND
    )
