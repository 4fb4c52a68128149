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
from faultdb.formats.reading.table import SHAPEFILE_PARTS, ReadOptions, Table, Upload, suffix_of
from faultdb.formats.reading.zips import Archive

KNOWN = "GeoJSON, shapefile, GeoPackage, KML, GMT, CSV, xlsx, NRML, OpenSHA XML and nshmp-haz XML"
XML_READERS = {
    "kml": read_kml,
    "nrml": nrml.read_nrml,
    "FaultSourceSet": usgs.read_fault_sources,
    "SystemFaultSections": usgs.read_fault_sources,
}


def read_table(upload: Upload, options: ReadOptions) -> Table:
    check_limit(upload.name, upload.size, LARGEST_FILE, "bytes")
    if not upload.data.startswith(b"PK\3\4"):
        return _unpacked(upload, options)
    archive = Archive(upload)
    if "xl/workbook.xml" in archive.names:
        return sheets.read_xlsx(archive, options)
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
    if upload.data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")) or suffix in (
        ".shp",
        ".gpkg",
        ".xlsx",
        ".zip",
    ):
        raise Refusal(f"{name} is damaged, or of another kind. The formats are {KNOWN}.")
    declared = re.match(rb"""<\?xml[^>]{1,99}encoding=["'](?!utf)([\w-]+)""", upload.data, re.IGNORECASE)
    text = options.text(upload, declared[1].decode() if declared else "")
    start = text.lstrip()[:1]
    if start == "{" or suffix in (".json", ".geojson"):
        return read_geojson(text, name)
    if start == "<" or suffix in (".xml", ".kml"):
        root = markup.parse(text, name)
        if root.tag in XML_READERS:
            return XML_READERS[root.tag](root)
        if root.find(".//FaultTrace") is not None:
            return read_opensha(root)
        raise Refusal(f"{name} is XML of a kind (<{root.tag}>) with no faults. The formats are {KNOWN}.")
    if suffix == ".gmt" or start == ">" or re.match(r"\s*# *@VGMT", text):
        return read_gmt(text)
    return sheets.read_csv(text, name, options)
