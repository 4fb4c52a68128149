"""The source sets of the USGS's nshmp-haz, as XML."""

import math
from collections.abc import Iterator
from contextlib import suppress

from faultdb.formats.reading import markup, sources, surfaces
from faultdb.formats.reading.accounting import Node
from faultdb.formats.reading.cells import BadCell, noting_problem
from faultdb.formats.reading.content import Content
from faultdb.formats.reading.geometry import from_points
from faultdb.formats.reading.leftovers import keep_rest, name_rest, take_attributes
from faultdb.formats.reading.notes import correction, warning
from faultdb.formats.reading.table import Row, Table
from faultdb.formats.reading.usgs_rates import READ, check_branch_count, filled_in, take_branches, take_rate

ROOT_TAGS = ("FaultSourceSet", "ClusterSourceSet", "SubductionSourceSet", "SystemFaultSections")
# A plane that is worked out from edges shares its columns with those that the file states.
HEADINGS = {"upper_depth": "upperDepth", "lower_depth": "lowerDepth", "dip_azimuth": "dipDir"}
TOP_EDGE = correction("Traces taken as top edges", "Each trace is taken as its plane's top edge.")
IN_CLUSTERS = warning(
    "Clusters read as separate earthquakes",
    "Its earthquakes come in clusters. It has their long-term rate, but breaks by itself, so the hazard is "
    "too high wherever two earthquakes of one cluster would both exceed a level.",
)
OF_SUBDUCTION = warning(
    "Tectonic region other than active crust",
    "The sources are subduction interfaces, but hazard uses the ground motions of active crust.",
)


def check_top_edge(row: Row, trace_depth: object, top: object, dip: object) -> None:
    """nshmp-haz and OpenSHA start a buried plane down dip from a trace that is drawn above it."""
    try:
        drawn, buried, angle = (markup.number(str(cell), "") for cell in (trace_depth, top, dip))
    except BadCell:
        return
    if 1 < angle < 90 and (offset := (buried - drawn) / math.tan(math.radians(angle))) > 0.1:
        text = (
            f"Its trace is drawn at a depth of {drawn:g} km and its top is at {buried:g} km. The trace is "
            f"taken as the top edge; if it is not, the plane lies {offset:.1f} km farther down dip."
        )
        row.notes.append(warning("Trace drawn above a buried top edge", text))


def _edge(text: str | None) -> surfaces.Edge:
    edge = [tuple(markup.number(value, "a coordinate") for value in point) for point in markup.tuples(text)]
    if len(edge) < 2 or any(len(point) != 3 for point in edge):
        raise BadCell("an edge needs two or more points of longitude, latitude and depth")
    return edge


def _plane(geometry: Node) -> tuple[float, float, float]:
    """The dip and depths."""
    dip, top = (markup.number(geometry.get(name), name) for name in ("dip", "depth"))
    if geometry.has("lowerDepth"):
        return dip, top, markup.number(geometry.get("lowerDepth"), "lowerDepth")
    return dip, top, top + markup.number(geometry.get("width"), "width") * math.sin(math.radians(dip))


def _surfaces(geometry: Node) -> list[surfaces.Surface]:
    if lower := geometry.first("LowerTrace"):
        return [surfaces.between_edges([_edge(geometry.text("Trace")), _edge(lower.text())])]
    if not (traces := geometry.all("Trace")):
        raise BadCell("a Geometry has no Trace")
    return [surfaces.under_trace(_edge(trace.text()), *_plane(geometry)) for trace in traces]


def _take_geometry(row: Row, source: Node) -> None:
    if not (geometries := source.all("Geometry")):
        raise BadCell("it has no Geometry")
    first = geometries[0]
    if geometries[1:] or first.first("LowerTrace") or first.all("Trace")[1:]:
        surfaces.take_surfaces(row, [part for each in geometries for part in _surfaces(each)])
        if first.has("rake"):
            row.cells["rake"] = rake = first.peek("rake")
            for alike in (each for each in geometries if each.peek("rake") == rake):
                alike.pass_over("rake")
        return
    take_attributes(row, first)
    if first.has("depth"):
        row.cells["upperDepth"] = first.get("depth")
    points = markup.tuples(first.text("Trace"))
    try:
        row.geometry = from_points(points)
    except BadCell as cause:
        raise BadCell(f"trace {cause}") from None
    if points and points[0][2:]:
        check_top_edge(row, points[0][2], first.peek("depth"), first.peek("dip"))


def _width(row: Row, source: Node) -> float:
    if "lower_depth" in row.cells:
        return sources.down_dip_width(*(row.cells[key] for key in ("upper_depth", "lower_depth", "dip")))
    geometry = source.all("Geometry")[0]
    if geometry.has("width") and not geometry.peek("depth").startswith("-"):
        return markup.number(geometry.get("width"), "width")
    dip, top, bottom = _plane(geometry)
    return sources.down_dip_width(top, bottom, dip)


def _read_part(mfd: Node) -> dict[str, str]:
    if mfd.peek("floats") == "false":  # as the earthquakes of a section's own magnitude do not
        mfd.pass_over("floats")
    names = ("type", "weight", *READ.get(mfd.peek("type"), ()))
    return {name: value for name in names if (value := mfd.get(name)) is not None}


def _take_rates(row: Row, source: Node, defaults: list[Node], share: float) -> bool:
    """Whether its rate is from MFDs, and so holds its `share`."""
    models: dict[str, str | None] = {}
    for model in source.all("DeformationModel"):
        if model.peek("id") not in models:
            models[model.get("id") or ""] = model.get("rate")
    if models:
        row.cells["rate-map"] = models
        take_rate(row)
    if not (mfds := source.all("IncrementalMfd")):
        return False
    check_branch_count(len(mfds) * max(len(defaults), 1))
    row.kept["mfds"] = [mfd.copy() for mfd in mfds]
    if models:
        sources.not_read(row, "It has a slip rate, so its MFDs are kept but not read.")
        for mfd in mfds:
            mfd.settle()
        return False
    branches = []
    for mfd in mfds:  # which fills in each of the set's defaults of its type
        alike = [_read_part(each) for each in defaults if each.peek("type") == mfd.peek("type")]
        branches += [filled_in(_read_part(mfd), default) for default in alike or [{}]]
    take_branches(row, branches, _width(row, source), share)
    return True


def _weight(node: Node, table: Table, what: str) -> float:
    with suppress(BadCell):
        if 0 <= (weight := markup.number(node.get("weight") or "1", "")) <= 1:
            return weight
    text = f"The weight of {what}, {node.peek('weight')[:40]}, is not from 0 to 1, and is not applied."
    table.notes.append(warning("Weight not applied", text))
    return 1.0


def _sources(root: Node, table: Table) -> Iterator[tuple[Node, float, bool]]:
    """Each with the weight of its cluster, and whether it has one."""
    tags = ("Source", "Section")
    for node in root.outermost(lambda node: node.tag in (*tags, "Cluster")):
        is_cluster = node.tag == "Cluster"
        weight = _weight(node, table, "a cluster") if is_cluster else 1.0
        yield from ((each, weight, is_cluster) for each in node.outermost(lambda inner: inner.tag in tags))


def _note_set_weight(table: Table, weight: float, weighted: int) -> None:
    if weight != 1 and weighted:
        text = (
            f"The weight of the set, {weight:g}, is applied to its rates of earthquakes. The model's other "
            "sets hold the rest, so this one alone gives only that share of these faults' hazard."
        )
        table.notes.append(warning("Weight of the set applied", text))
    if weight != 1 and weighted < len(table.rows):
        text = f"The weight of the set, {weight:g}, is not applied to slip rates, which are the faults' own."
        table.notes.append(warning("Weight of the set not applied", text))


def read(file: Content) -> Table:
    root, table = Node(file.root), Table("nshmp-haz XML", [], "OGC:CRS84")
    settings = root.first("Settings", "DefaultMfds")
    defaults = settings.all("IncrementalMfd") if settings else []
    of_set, weighted = _weight(root, table, "the set"), 0
    table.notes += [TOP_EDGE, *[OF_SUBDUCTION] * (root.tag == "SubductionSourceSet")]
    for number, (source, of_cluster, is_clustered) in enumerate(_sources(root, table), 1):
        table.rows.append(row := Row(f"source {number}", {}, notes=[IN_CLUSTERS] * is_clustered))
        take_attributes(row, source)
        if row.cells.get("id") == "-1":
            del row.cells["id"]
        with noting_problem(row.problems):
            _take_geometry(row, source)
            weighted += _take_rates(row, source, defaults, of_set * of_cluster)
        row.cells = {HEADINGS.get(heading, heading): cell for heading, cell in row.cells.items()}
        keep_rest(row, source)
    _note_set_weight(table, of_set, weighted)
    name_rest(table, root)
    return table
