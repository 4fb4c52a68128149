"""OpenSHA's fault sections as XML: each element that holds a FaultTrace."""

from xml.etree.ElementTree import Element

from faultdb.formats.reading import usgs
from faultdb.formats.reading.cells import noting_problem
from faultdb.formats.reading.content import Content
from faultdb.formats.reading.geometry import from_points
from faultdb.formats.reading.table import Row, Table


def _points(parent: Element | None) -> list[tuple[str, str]]:
    places = [] if parent is None else parent.iter("Location")
    return [(place.get("Longitude", ""), place.get("Latitude", "")) for place in places]


def _row(number: int, section: Element) -> Row:
    row = Row(f"section {number}", dict(section.attrib))
    # OpenSHA needs a number for these; our own exports say which of them only stand in for an unknown.
    row.cells |= dict.fromkeys(row.cells.pop("unknown", "").split())
    row.cells.pop("class", None)  # Java's
    if "slug" in row.cells:
        for own in ("sectionId", "slipRateStdDev", "parentSectionId", "connector"):
            row.cells.pop(own, None)
    elif not row.cells.get("sectionName"):
        row.cells["sectionName"] = next(section.iter("FaultTrace")).get("name")
    if (ring := _points(section.find("ZonePolygon"))) and not row.cells.get("zone"):
        ring += ring[:1] * (ring[0] != ring[-1])
        row.cells["zone"] = f"POLYGON (({', '.join(map(' '.join, ring))}))"
    with noting_problem(row.problems, "trace"):
        row.geometry = from_points(_points(section.find("FaultTrace")))
    return row


def recognises(file: Content) -> bool:
    return file.root.tag not in usgs.ROOT_TAGS and file.root.find(".//FaultTrace") is not None


def read(file: Content) -> Table:
    sections = [element for element in file.root.iter() if element.find("FaultTrace") is not None]
    rows = [_row(*each) for each in enumerate(sections, 1)]
    return Table("OpenSHA XML", rows, "OGC:CRS84", notes=["Each trace is taken as its plane's top edge."])
