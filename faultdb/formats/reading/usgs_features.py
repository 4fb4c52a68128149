"""What the GeoJSON of nshmp-haz and OpenSHA holds beyond a line and its columns."""

from collections.abc import Sequence
from contextlib import suppress

import shapely

from faultdb.formats.reading import sources, surfaces
from faultdb.formats.reading.cells import BadCell, is_unknown
from faultdb.formats.reading.columns import meaning_of, recognised
from faultdb.formats.reading.geometry import from_geojson
from faultdb.formats.reading.markup import MAX_NUMBER, number
from faultdb.formats.reading.table import Row
from faultdb.formats.reading.usgs import check_top_edge
from faultdb.formats.reading.usgs_rates import READ, Branch, check_branch_count, take_branches, take_rate

PLANE = ("upper_depth", "lower_depth", "dip")


def _stated(row: Row) -> dict[str | None, object]:
    return {recognised(heading): cell for heading, cell in row.cells.items() if not is_unknown(cell)}


def _edges(row: Row) -> list[surfaces.Edge]:
    if not (row.geometry and row.geometry.has_z):
        return []
    shapes = [row.geometry]
    if isinstance(lower := row.cells.get("LowerTrace"), dict):
        shapes.append(from_geojson(lower))
    lines = shapely.get_parts(shapes)
    if len(lines) < 2 or not all(
        line.geom_type == "LineString" and line.has_z and line.length for line in lines
    ):
        return []
    if not (abs(shapely.get_coordinates(lines, include_z=True)) < MAX_NUMBER).all():
        return []
    return [list(line.coords) for line in lines]


def _take_interface(row: Row) -> None:
    """A surface that is drawn as its edges. What its columns state comes first."""
    if not ((edges := _edges(row)) and surfaces.is_interface(edges)):
        return
    stated, fitted = _stated(row), Row(row.place, {})
    if stated.keys() >= set(PLANE):
        return
    surfaces.take_surfaces(fitted, [surfaces.between_edges(edges)])
    row.cells |= {field: cell for field, cell in fitted.cells.items() if field not in stated}
    row.derived |= {field: how for field, how in fitted.derived.items() if field not in stated}
    row.geometry, row.notes = fitted.geometry, row.notes + fitted.notes
    if "LowerTrace" in row.cells:
        row.kept["LowerTrace"] = row.cells.pop("LowerTrace")


def _take_trace_depth(row: Row) -> None:
    """In OpenSHA's GeoJSON a third coordinate is the depth at which the trace is drawn."""
    if not (row.geometry and row.geometry.has_z and "UpDepth" in row.cells):
        return
    lines = [part for part in shapely.get_parts(row.geometry) if "Polygon" not in part.geom_type]
    depths = set(shapely.get_coordinates(lines, include_z=True)[:, 2].tolist())
    if len(depths) == 1:
        check_top_edge(row, depth := depths.pop(), row.cells["UpDepth"], row.cells.get("DipDeg"))
        if row.cells["UpDepth"] == depth:
            row.geometry = shapely.force_2d(row.geometry)


def _branch(node: object) -> Branch:
    if not (isinstance(node, dict) and isinstance(value := node.get("value"), dict)):
        raise BadCell("a branch has no MFD")
    inner = value.get("properties")
    given = value | (inner if isinstance(inner, dict) else {}) | {"weight": node.get("weight", 1)}
    names = {"magnitudes": "mags", "Δm": "dMag"}
    branch = {names.get(name, name): str(cell) for name, cell in given.items() if name != "properties"}
    if other := branch.keys() - {"type", "weight", *READ.get(branch.get("type", ""), branch)}:
        raise BadCell(f"an MFD has {min(other)[:40]}")
    return branch


def _take_mfd_tree(row: Row) -> None:
    """One that only names a tree in another file stays an unused column."""
    if not (isinstance(tree := row.cells.get("mfd-tree"), list) and tree and row.geometry):
        return
    if (stated := _stated(row)).keys() & {"slip_rate", "vertical_slip_rate", "magnitude", "recurrence"}:
        return
    width = 0.0
    with suppress(BadCell):
        width = sources.down_dip_width(*(number(str(stated.get(field)), field) for field in PLANE))
    read = Row(row.place, {}, row.geometry)
    try:
        check_branch_count(len(tree))
        take_branches(read, list(map(_branch, tree)), width)
    except BadCell as cause:  # its rates may be in another file, and the section is sound without them
        sources.not_read(row, f"Its mfd-tree is kept but not read: {cause}.")
        return
    if read.cells:
        row.kept["mfd-tree"] = row.cells.pop("mfd-tree")
        row.cells, row.derived, row.notes = (
            row.cells | read.cells,
            row.derived | read.derived,
            row.notes + read.notes,
        )


def take_sources(rows: Sequence[Row]) -> None:
    """A value that is worked out for one feature goes in the column in which the others state theirs."""
    meanings = {heading: meaning_of(heading) for row in rows for heading in row.cells}
    plain = [(m.rank, m.field, h) for h, m in meanings.items() if m and m.factor == 1 and not m.is_doubtful]
    headings = {field: heading for _, field, heading in sorted(plain, reverse=True)}
    for row in rows:
        own = set(row.cells)
        take_rate(row)
        with suppress(BadCell):  # edges that are no surface are read as a trace
            _take_interface(row)
        _take_trace_depth(row)
        _take_mfd_tree(row)
        for field in [field for field in row.cells if field not in own and field in headings]:
            if is_unknown(row.cells.get(headings[field])) or headings[field] == field:
                row.cells[headings[field]] = row.cells.pop(field)
