"""Changes to a draft that follow from geology: strain zones, offsets, fault zones and block boundaries."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Unpack

import shapely
from django.db import transaction

from faultdb.checks.structure import blocks, fault_zones
from faultdb.domain.records import BoundaryRecord, CitedSource, Origin, SectionRecord
from faultdb.domain.values import impossible_values
from faultdb.errors import Refusal
from faultdb.faults.authors import Authorship
from faultdb.faults.models import Version
from faultdb.faults.selectors.boundaries import boundaries
from faultdb.faults.selectors.sections import as_record, find_revision, revisions
from faultdb.faults.selectors.states import head
from faultdb.faults.services.changesets import Outcome
from faultdb.faults.services.drafts import PendingChange
from faultdb.faults.services.sections import revised
from faultdb.faults.services.sources import check_storable
from faultdb.faults.services.study_sites import new_site
from hazard.errors import HazardError
from hazard.geo.planes import Plane
from hazard.geo.traces import Point, Trace
from hazard.recipes.strain_zone import StrainZoneForm
from hazard.records import SourceRecord
from hazard.seismicity import anderson
from hazard.seismicity.zones import DEFAULT_BUFFER

ZONE_DEFAULTS = {"b": anderson.B_VALUE, "depth": anderson.SEISMIC_DEPTH, "min_magnitude": 5.0}
# A boundary follows the sections that have this share of their length within these km of it.
FOLLOWED_SHARE, FOLLOWED_WITHIN = 0.5, 2.0


def add_source(pending: PendingChange, record: SourceRecord, notes: str) -> None:
    check_storable(record)
    pending.put_source(CitedSource(record, pending.cite(), notes))


@transaction.atomic
def add_strain_zone(
    draft: Version,
    name: str,
    border: shapely.Polygon,
    parameters: Mapping[str, float],
    **why: Unpack[Authorship],
) -> Outcome:
    """`parameters` has strain_rate (per year) and max_magnitude, and may have those of ZONE_DEFAULTS."""
    pending = PendingChange(draft, **why)
    if not pending.recipe:
        raise Refusal(f"{draft.why_no_map} It cannot take a zone.")
    for _, cause in impossible_values({"name": name}):
        raise Refusal(f"The {cause.replace('a section', 'a zone')}.")
    if border.interiors:
        raise Refusal("The border has a hole; a zone may have none.")
    given = {**ZONE_DEFAULTS, **parameters, "border": shapely.get_coordinates(border)[:-1].tolist()}
    record = SourceRecord(
        pending.new_slug(name), name.strip(), "zones", StrainZoneForm.name, parameters=given
    )
    add_source(pending, record, "Its earthquakes follow from its strain rate, by Anderson (1979).")
    zone = StrainZoneForm.read(record)
    pending.notices.append(
        f"{record.name} has a moment rate of {zone.moment_rate:.3g} N·m/yr, and "
        f"{zone.magnitude_rates()[1].sum():.3g} earthquakes a year from "
        f"M {zone.min_magnitude:g}. They add to those of any fault and background inside it."
    )
    return pending.commit()


def _derive(pending: PendingChange, before: SectionRecord, values: Mapping[str, object], how: str) -> None:
    after = revised(pending, before, values, pending.cite(values))
    after = replace(after, origins={**after.origins, **dict.fromkeys(values, Origin("derived", how))})
    if after != before:
        pending.sections[after.slug] = after


def _commit_sections(pending: PendingChange) -> Outcome:
    if not (pending.sections or pending.study_sites):
        raise Refusal("Nothing would change: every value is the present one.")
    return pending.commit()


def _with_bounds(name: str, value: float, error: float) -> dict[str, float]:
    bounds = {f"{name}_min": round(max(value - error, 0.0), 9), f"{name}_max": round(value + error, 9)}
    return {name: value} | (bounds if error else {})


@transaction.atomic
def set_slip_rate_from_offset(
    draft: Version,
    section: str,
    offset: float,
    age: float,
    offset_error: float = 0.0,
    age_error: float = 0.0,
    *,
    based_on: int | None = None,
    site: tuple[str, Point] | None = None,
    **why: Unpack[Authorship],
) -> Outcome:
    """Metres of slip on the fault's plane, and years. `site` names and places a study site for them."""
    pending = PendingChange(draft, **why)
    before = as_record(pending.current(section, based_on))
    try:
        rates = anderson.slip_rate_from_offset(offset, age, offset_error, age_error)
    except HazardError as error:
        raise Refusal(f"{before.values['name']}: {error}.") from None
    rate, low, high = (float(f"{each:.4g}") for each in rates)
    # With no uncertainty given, the bounds are unknown; they are not the rate itself.
    bounds = (low, high) if offset_error or age_error else (None, None)
    values = dict(zip(("slip_rate", "slip_rate_min", "slip_rate_max"), (rate, *bounds), strict=True))
    metres, years = (
        f"{value:,.10g} ± {error:,.10g}" if error else f"{value:,.10g}"
        for value, error in ((offset, offset_error), (age, age_error))
    )
    _derive(pending, before, values, f"From an offset of {metres} m in {years} years.")
    if site:
        measured = {**_with_bounds("offset", offset, offset_error), **_with_bounds("age", age, age_error)}
        linked = {"name": site[0], "location": site[1], "section": before.slug, "component": "net"}
        pending.study_sites.append(new_site(pending, {**linked, **measured, **values}))
    within = f"from {low:g} to {high:g}" if offset_error or age_error else "with no bounds"
    pending.notices.insert(0, f"{before.values['name']} now slips {rate:g} mm/yr, {within}.")
    return _commit_sections(pending)


@transaction.atomic
def save_fault_zones(
    draft: Version,
    based_on: Mapping[str, int | None],
    mapped: Sequence[Trace] | None = None,
    buffer: float = DEFAULT_BUFFER,
    **why: Unpack[Authorship],
) -> Outcome:
    """`based_on` maps each section to the revision that the curator saw."""
    pending = PendingChange(draft, **why)
    rows = {row.section.slug: row for row in (pending.current(*pair) for pair in based_on.items())}
    for slug, zone in fault_zones(rows.values(), mapped, buffer).items():
        is_redrawn = mapped is None and rows[slug].zone
        first = "its earlier polygon" if is_redrawn else f"{zone.mapped_traces} mapped traces"
        how = f"From {first}, the plane's surface projection and a buffer of {buffer:g} km (Dawson, 2013)."
        _derive(pending, as_record(rows[slug]), {"zone": zone.polygon}, how)
    return _commit_sections(pending)


def _followed(trace: Trace, traces: Mapping[str, shapely.Geometry]) -> tuple[str, ...]:
    plane, line = Plane(*trace[len(trace) // 2]), shapely.LineString(trace)
    strip = plane.flat(line).buffer(FOLLOWED_WITHIN)
    near = {slug: plane.flat(other) for slug, other in traces.items() if line.dwithin(other, 0.1)}
    inside = {slug: own.intersection(strip).length for slug, own in near.items()}
    return tuple(slug for slug, own in near.items() if inside[slug] >= FOLLOWED_SHARE * own.length)


@transaction.atomic
def import_boundaries(
    draft: Version,
    incoming: Sequence[tuple[str, BoundaryRecord]],
    *,
    retire_others: bool = False,
    **why: Unpack[Authorship],
) -> Outcome:
    """Add boundaries, or replace those of the same names. Each comes with its place in its file."""
    pending = PendingChange(draft, **why)
    present = boundaries(pending.state)
    traced = revisions(pending.state).exclude(trace=None)
    traces = {row.section.slug: shapely.LineString(row.trace_points) for row in traced}
    for place, record in incoming:
        try:
            named = [find_revision(pending.state, name).section.slug for name in record.sections]
        except Refusal as refusal:
            raise Refusal(f"{place}: {refusal}") from None
        slugs = tuple(dict.fromkeys(named))
        if not slugs and record.kind != "connector" and (slugs := _followed(record.trace or (), traces)):
            pending.notices.append(f"{record.name} names no section, and was linked to {', '.join(slugs)}.")
        if (linked := replace(record, sections=slugs)) != present.pop(record.name, None):
            pending.boundaries.append(linked)
    if retire_others:
        pending.boundaries += [replace(record, trace=None) for record in present.values()]
    if not pending.boundaries:
        raise Refusal(f"Nothing would change: {draft} has these boundaries already.")
    outcome = pending.commit()
    closed, problems = blocks(head(draft))
    count = f"Blocks that the boundaries close: {len(closed)}."
    return replace(outcome, notices=(*outcome.notices, *problems, count))
