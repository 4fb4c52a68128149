"""A version's fault zones, the gaps between its sections, and its blocks (Dawson, 2013)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely
from django.db.models import Q

from faultdb.checks import plots
from faultdb.checks.models import Catalog, Earthquake
from faultdb.checks.refusals import as_refusal
from faultdb.checks.results import Result, Row, Table
from faultdb.domain.records import BoundaryRecord
from faultdb.errors import Refusal
from faultdb.faults.models import Revision
from faultdb.faults.selectors.boundaries import boundaries
from faultdb.faults.selectors.sections import find_revision, revisions
from faultdb.faults.selectors.states import State
from faultdb.faults.services.changesets import as_geos
from hazard.geo.planes import Plane
from hazard.geo.traces import Trace
from hazard.memory import cached
from hazard.records import MAX_JUMP, Section
from hazard.seismicity import zones

NEAR = 1.0  # degrees: mapped traces farther than this from a section cannot matter to it
NO_BLOCKS = "It has no block boundaries. UCERF3's are not published as data; a draft can import its own."


def traced_revisions(state: State) -> list[Revision]:
    if not (rows := list(revisions(state).exclude(trace=None))):
        raise Refusal(f"No section of {state} has a trace.")
    return rows


def fault_zones(
    rows: Iterable[Revision], mapped: Sequence[Trace] | None = None, buffer: float = zones.DEFAULT_BUFFER
) -> dict[str, zones.Zone]:
    tree, found = shapely.STRtree([shapely.LineString(trace) for trace in mapped or ()]), {}
    for revision in rows:
        section, near = revision.as_section(), None
        if mapped is not None and section.trace:
            near = [mapped[i] for i in tree.query(shapely.LineString(section.trace), "dwithin", NEAR)]
        with as_refusal():
            found[section.slug] = zones.build_zone(section, near, buffer, revision.values()["zone"])
    return found


def earthquakes_by_section(
    state: State, catalog: Catalog, least: float, section: str | None = None
) -> list[tuple[Earthquake, list[str]]]:
    """Each earthquake, with the sections whose zones hold it: first the one that it belongs to."""
    traced = traced_revisions(state)
    polygons = {slug: zone.polygon for slug, zone in fault_zones(traced).items()}
    rows = catalog.earthquakes.filter(magnitude__gte=least).order_by("id")
    if section is not None:
        ((section, own),) = fault_zones([find_revision(state, section)]).items()
        inside = as_geos(own.polygon)
        rows = rows.filter(Q(epicentre__intersects=inside) | Q(rupture__intersects=inside))
    places = [
        shapely.get_coordinates(shapely.from_wkb(bytes(row.rupture.wkb)), include_z=True)
        if row.rupture
        else zones.hypocentre(row.epicentre.x, row.epicentre.y, row.depth)
        for row in rows
    ]
    owners = zones.owners(places, polygons, {r.section.slug: r.as_section() for r in traced})
    return [pair for pair in zip(rows, owners, strict=True) if section is None or pair[1][:1] == [section]]


@dataclass(frozen=True, eq=False)
class Block:
    """Numbered from north to south. `area` is in km²."""

    number: int
    polygon: shapely.Polygon
    area: float
    boundaries: list[BoundaryRecord]

    @property
    def sections(self) -> list[str]:
        return sorted({slug for boundary in self.boundaries for slug in boundary.sections})


def blocks(state: State) -> tuple[list[Block], list[str]]:
    """The blocks that a state's boundaries close, and what is amiss with the boundaries."""
    records = list(boundaries(state).values())
    if not records:
        return [], []
    closed, loose = zones.find_blocks([record.trace or () for record in records])
    found = []
    for number, (polygon, own) in enumerate(closed, 1):
        area = Plane(*polygon.centroid.coords[0]).flat(polygon).area
        found.append(Block(number, polygon, area, [records[index] for index in own]))
    problems = [f"{records[index].name} bounds no block: an end of it meets nothing." for index in loose]
    present = set(revisions(state).values_list("section__slug", flat=True))
    problems += [
        f"{record.name} is linked to {slug}, which {state.version} no longer has."
        for record in records
        for slug in record.sections
        if slug not in present
    ]
    return found, problems


@cached
def describe_structure(state: State, _times: object = None) -> Result:
    sections = {revision.section.slug: revision.as_section() for revision in revisions(state)}
    gaps, records = zones.end_gaps(list(sections.values())), list(boundaries(state).values())
    if not gaps and not records:
        return Result(f"{state} has no traces, and so no end points.")
    ends = {(gap.section, gap.end): gap for gap in reversed(gaps)}.values()
    rows = [
        Row(
            [
                sections[gap.section].label,
                "{}: {:.3f}, {:.3f}".format(gap.end, *gap.point),
                sections[gap.neighbour].label if gap.neighbour else None,
                None if gap.gap is None else f"{gap.gap:.1f}",
                "yes" if gap.can_rupture_through else "no",
            ]
        )
        for gap in gaps
    ]
    tables = [
        Table(f"End points of {state}", ("Section", "End", "Neighbour", "Gap (km)", "Ruptures through"), rows)
    ]
    closed, problems = blocks(state)
    if records:
        rows = [Row([b.number, b.area, ", ".join(r.name for r in b.boundaries)]) for b in closed]
        tables.append(Table("Blocks", ("Block", "Area (km²)", "Boundaries"), rows))
        rows = [Row([record.name, record.kind, ", ".join(record.sections)]) for record in records]
        tables.append(Table("Block boundaries", ("Boundary", "Kind", "Sections"), rows))
    return Result(
        f"{sum(gap.can_rupture_through for gap in ends)} of the {len(ends)} ends of sections are within "
        f"{MAX_JUMP:g} km of another section, near enough to rupture through. "
        + (f"Its {len(records)} boundaries close {len(closed)} blocks." if records else NO_BLOCKS),
        partial(_draw, list(sections.values()), list(ends), records, closed),
        tables=tables,
        notes=problems,
    )


def _draw(
    sections: list[Section],
    ends: list[zones.Gap],
    records: list[BoundaryRecord],
    closed: list[Block],
    figure: "plots.Figure",
) -> None:
    figure.set_figheight(6)
    axes = figure.subplots()
    points = [gap.point for gap in ends] + [point for record in records for point in record.trace or ()]
    for block in closed:
        axes.fill(*block.polygon.exterior.xy, alpha=0.15)
        axes.annotate(str(block.number), block.polygon.representative_point().coords[0])
    for kind, width in (("fault", 1.6), ("fault zone", 1.0), ("connector", 0.4)):
        traces = [record.trace or () for record in records if record.kind == kind]
        plots.draw_lines(axes, traces, plots.PLATE, width, f"Boundary: {kind}")
    plots.draw_map(axes, shapely.multipoints(points), sections)
    for is_open, label, colour in (
        (True, "Ruptures through", plots.MODEL),
        (False, "Isolated", plots.FLAGGED),
    ):
        chosen = np.array([gap.point for gap in ends if gap.can_rupture_through == is_open]).reshape(-1, 2)
        axes.plot(*chosen.T, "o", color=colour, markersize=2, label=label)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
