"""Choosing a file's reader by its content. A name is no proof of a format."""

import re
from dataclasses import replace

from faultdb.errors import Refusal
from faultdb.formats.reading import gis, markup, nrml, sheets, usgs
from faultdb.formats.reading.geojson import read_geojson
from faultdb.formats.reading.gmt import read_gmt
from faultdb.formats.reading.kml import read_kml
from faultdb.formats.reading.limits import LARGEST_FILE, check_limit
from faultdb.formats.reading.opensha import read_opensha
from faultdb.formats.reading.options import ReadOptions
from faultdb.formats.reading.table import SHAPEFILE_PARTS, Table, Upload, suffix_of
from faultdb.formats.reading.zips import Archive
from faultdb.formats.text import decode, is_windows_1252

ZIP, OLD_OFFICE = b"PK\3\4", b"\xd0\xcf\x11\xe0"
KNOWN = "GeoJSON, shapefile, GeoPackage, KML, GMT, CSV, xlsx, NRML, OpenSHA XML and nshmp-haz XML"
XML_READERS = {
    "kml": read_kml,
    "nrml": nrml.read_nrml,
    "FaultSourceSet": usgs.read_fault_sources,
    "ClusterSourceSet": usgs.read_fault_sources,
    "SubductionSourceSet": usgs.read_fault_sources,
    "SystemFaultSections": usgs.read_fault_sources,
}


def read_table(upload: Upload, options: ReadOptions) -> Table:
    check_limit(upload.name, upload.size, LARGEST_FILE, "bytes")
    if not upload.data.startswith(ZIP):
        return _unpacked(upload, options)
    archive = Archive(upload)
    if "xl/workbook.xml" in archive.names:
        return sheets.read_xlsx(archive, options)
    if "content.xml" in archive.names and "mimetype" in archive.names:
        raise Refusal(f"{upload.name} is an OpenDocument file. Save it as xlsx or CSV.")
    member, is_chosen = archive.dataset(options.layer)
    return _unpacked(member, replace(options, layer="") if is_chosen else options)


def _unpacked(upload: Upload, options: ReadOptions) -> Table:
    name, suffix = upload.name, suffix_of(upload.name)
    if upload.data.startswith(gis.SQLITE):
        return gis.read_geopackage(upload, options)
    if suffix in SHAPEFILE_PARTS:
        raise Refusal(f"{name} is one part of a shapefile. Give the .shp with its other parts, or a zip.")
    if upload.data.startswith(gis.SHAPEFILE):
        return gis.read_shapefile(upload, options)
    if upload.data.startswith(OLD_OFFICE):
        raise Refusal(f"{name} is an old or a locked workbook. Save it as xlsx or CSV, with no password.")
    if upload.data.startswith(ZIP) or suffix in (".shp", ".gpkg", ".xlsx", ".zip", ".kmz"):
        raise Refusal(f"{name} is damaged, or of another kind. The formats are {KNOWN}.")
    declared = re.match(rb"""<\?xml[^>]{1,99}encoding=["'](?!utf)([\w-]+)""", upload.data, re.IGNORECASE)
    text = decode(
        upload.data,
        name,
        options.encoding or (declared[1].decode() if declared else ""),
        ", or give --encoding",
    )
    table = _from_text(text, name, options)
    if not (options.encoding or declared) and is_windows_1252(upload.data):
        table.notes.append(
            "The file is not UTF-8, so Windows-1252 is assumed. If names look wrong: --encoding."
        )
    return table


def _from_text(text: str, name: str, options: ReadOptions) -> Table:
    start, suffix = text.lstrip()[:1], suffix_of(name)
    if start == "{" or suffix in (".json", ".geojson"):
        return read_geojson(text, name)
    if start == "<" or suffix in (".xml", ".kml"):
        root = markup.parse(text, name)
        if root.tag in XML_READERS:
            return XML_READERS[root.tag](root)
        if root.find(".//FaultTrace") is not None:
            return read_opensha(root)
        raise Refusal(f"{name} is XML of a kind (<{root.tag}>) with no faults. The formats are {KNOWN}.")
    if suffix == ".gmt" or re.match(r"(?:\s*+#.*+)*+\s*+>|\s*+# *@VGMT", text):
        return read_gmt(text)
    return sheets.read_csv(text, name, options)
