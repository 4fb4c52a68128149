"""KML placemarks. Links, overlays and styles are passed over."""

import html
import re
from xml.etree.ElementTree import Element

import shapely

from faultdb.formats.reading import markup
from faultdb.formats.reading.cells import BadCell
from faultdb.formats.reading.geometry import from_points
from faultdb.formats.reading.table import Row, Table

# ArcGIS writes a feature's attributes as a table of two columns in its description.
DESCRIBED = re.compile(r"(?i)<t[dh][^<>]*>([^<>]+)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>")


def _cells(placemark: Element) -> dict[str, str | None]:
    description = placemark.findtext("description", "").strip()
    cells: dict[str, str | None] = {
        html.unescape(heading).strip(): html.unescape(value).replace("<Null>", "")
        for heading, value in DESCRIBED.findall(description)
    }
    if description and not cells:
        cells["description"] = description
    cells |= {data.get("name", ""): data.findtext("value") for data in placemark.iter("Data")}
    cells |= {data.get("name", ""): data.text for data in placemark.iter("SimpleData")}
    if not any(heading.casefold() == "name" for heading in cells) and placemark.findtext("name"):
        cells["name"] = placemark.findtext("name")
    return cells


def read_kml(root: Element) -> Table:
    table, others = Table("KML", [], "OGC:CRS84"), 0
    for number, placemark in enumerate(root.iter("Placemark"), 1):
        row = Row(f"placemark {number}", _cells(placemark))
        lines = [markup.tuples(line.findtext("coordinates")) for line in placemark.iter("LineString")]
        if not lines and placemark.find(".//coordinates") is not None:
            others += 1
            continue
        try:
            row.geometry = shapely.GeometryCollection([from_points(line) for line in lines]) or None
        except BadCell as cause:
            row.problems.append(("trace", f"trace {cause}"))
        table.rows.append(row)
    if others:
        table.notes.append(f"Placemarks that are points or polygons were left out: {others}.")
    if root.find(".//NetworkLink") is not None:
        table.notes.append("The file links to others, which were not read.")
    return table
