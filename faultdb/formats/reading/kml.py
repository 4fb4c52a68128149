"""KML placemarks. Links, overlays and styles are passed over."""

import html
import re
from xml.etree.ElementTree import Element

import shapely

from faultdb.formats.reading import markup
from faultdb.formats.reading.cells import noting_problem
from faultdb.formats.reading.columns import recognised
from faultdb.formats.reading.content import Content
from faultdb.formats.reading.geometry import from_points
from faultdb.formats.reading.table import Row, Table

# ArcGIS writes a feature's attributes as a table of two columns in its description.
DESCRIBED = re.compile(r"(?i)<t[dh][^<>]*>([^<>]+)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>")
# Other programs write a line for each: `dip = 60<br>`.
LISTED = re.compile(r"(?im)(?:^|<br ?/?>)([^<>=:\n]{1,40})[=:]([^<>\n]*)")
MADE_UP_NAME = re.compile(r"(?i)\d*|kml_\d+|placemark|untitled path|path measure")


def _cells(placemark: Element) -> dict[str, str | None]:
    description = placemark.findtext("description", "").strip()
    cells: dict[str, str | None] = {
        html.unescape(heading).strip(): html.unescape(value).replace("<Null>", "")
        for heading, value in DESCRIBED.findall(description)
    }
    if not cells and len(pairs := LISTED.findall(re.sub(r"(?i)</?b>", "", description))) > 1:
        cells = {html.unescape(heading).strip(): html.unescape(value).strip() for heading, value in pairs}
    if description and not cells:
        cells["description"] = description
    cells |= {data.get("name", ""): data.findtext("value") for data in placemark.iter("Data")}
    cells |= {data.get("name", ""): data.text for data in placemark.iter("SimpleData")}
    name, named = placemark.findtext("name", "").strip(), [h for h in cells if recognised(h) == "name"]
    if named and MADE_UP_NAME.fullmatch(name):
        name = cells[named[0]] or name
    if name and "name" not in map(str.casefold, named):
        cells["name"] = name
    return cells


def read(file: Content) -> Table:
    table, others = Table("KML", [], "OGC:CRS84"), 0
    for number, placemark in enumerate(file.root.iter("Placemark"), 1):
        row = Row(f"placemark {number}", _cells(placemark))
        lines = [markup.tuples(line.findtext("coordinates")) for line in placemark.iter("LineString")]
        if not lines and placemark.find(".//coordinates") is not None:
            others += 1
            continue
        with noting_problem(row.problems, "trace"):
            row.geometry = shapely.GeometryCollection([from_points(line) for line in lines]) or None
        table.rows.append(row)
    if others:
        table.notes.append(f"Placemarks that are points or polygons were left out: {others}.")
    if file.root.find(".//NetworkLink") is not None:
        table.notes.append("The file links to others, which were not read.")
    return table
