"""Choosing a file's reader by its content. A name is no proof of a format."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

from faultdb.errors import Refusal
from faultdb.formats.reading import geojson, gis, gmt, kml, nrml, opensha, sheets, usgs
from faultdb.formats.reading.content import Content
from faultdb.formats.reading.limits import (
    MAX_COLUMNS,
    MAX_FILE_BYTES,
    MEMORY_PER_BYTE,
    check_limit,
    refusing_what_does_not_fit,
)
from faultdb.formats.reading.options import ReadOptions
from faultdb.formats.reading.table import SHAPEFILE_PARTS, Table, Upload, others_left_out
from faultdb.formats.reading.vertices import with_lines
from faultdb.formats.text import is_windows_1252
from hazard import memory

ZIP, OLD_OFFICE = b"PK\3\4", b"\xd0\xcf\x11\xe0"

Container = Literal["zip", "binary", "text", "xml"]


class Reader(NamedTuple):
    """`long_label` is for a form's help, where there is more to say than the label does."""

    label: str
    container: Container
    recognises: Callable[[Content], bool]
    read: Callable[[Content], Table]
    long_label: str = ""


# A file goes to the first reader of its container that recognises it. CSV takes any text that is left.
READERS = (
    Reader("GeoJSON", "text", Content.is_json, geojson.read),
    Reader(
        "shapefile", "binary", gis.is_shapefile, gis.read_shapefile, "shapefile (zipped, or all its parts)"
    ),
    Reader("GeoPackage", "binary", lambda file: file.starts(gis.SQLITE), gis.read_geopackage),
    Reader("KML", "xml", lambda file: file.root.tag == "kml", kml.read, "KML, KMZ"),
    Reader("GMT", "text", gmt.recognises, gmt.read),
    Reader("CSV", "text", lambda _: True, sheets.read_csv),
    Reader("xlsx", "zip", lambda file: "xl/workbook.xml" in file.archive.names, sheets.read_xlsx),
    Reader("NRML", "xml", lambda file: file.root.tag == "nrml", nrml.read, "OpenQuake NRML"),
    Reader("OpenSHA XML", "xml", opensha.recognises, opensha.read),
    Reader("nshmp-haz XML", "xml", lambda file: file.root.tag in usgs.ROOT_TAGS, usgs.read),
)
KNOWN = f"{', '.join(reader.label for reader in READERS[:-1])} and {READERS[-1].label}"


def _read(file: Content, container: Container) -> Table | None:
    readers = (reader for reader in READERS if reader.container == container)
    return next((reader.read(file) for reader in readers if reader.recognises(file)), None)


@refusing_what_does_not_fit()
def read_table(upload: Upload, options: ReadOptions) -> Table:
    """With a row for each fault, however the file lists its vertices."""
    table = _read_file(upload, options)
    check_limit(upload.name, len(table.headings), MAX_COLUMNS, "columns")
    return with_lines(table, options)


def _read_file(upload: Upload, options: ReadOptions) -> Table:
    check_limit(upload.name, upload.size, MAX_FILE_BYTES, "bytes")
    memory.store.make_room(MEMORY_PER_BYTE * upload.size)
    file, others = Content(upload, options), []
    if file.starts(ZIP):
        if table := _read(file, "zip"):
            return table
        if "content.xml" in file.archive.names and "mimetype" in file.archive.names:
            raise Refusal(f"{file.name} is an OpenDocument file. Save it as xlsx or CSV.")
        member, is_chosen = file.archive.dataset(options.layer)
        others = others_left_out("file", file.archive.data_files, member.name.removeprefix(f"{file.name}: "))
        file = Content(member, replace(options, layer="") if is_chosen else options)
    table = _read(file, "binary") or _read_text(file)
    table.notes += others
    return table


def _read_text(file: Content) -> Table:
    name = file.name
    if file.suffix in SHAPEFILE_PARTS:
        raise Refusal(f"{name} is one part of a shapefile. Give the .shp with its other parts, or a zip.")
    if file.starts(OLD_OFFICE):
        raise Refusal(f"{name} is an old or a locked workbook. Save it as xlsx or CSV, with no password.")
    if file.starts(ZIP) or file.suffix in (".shp", ".gpkg", ".xlsx", ".zip", ".kmz"):
        raise Refusal(f"{name} is damaged, or of another kind. The formats are {KNOWN}.")
    table = _read(file, "xml" if file.is_xml() else "text")
    if table is None:
        raise Refusal(f"{name} is XML of a kind (<{file.root.tag}>) with no faults. The formats are {KNOWN}.")
    if not file.encoding and is_windows_1252(file.upload.data):
        table.notes.append(
            "The file is not UTF-8, so Windows-1252 is assumed. If names look wrong: --encoding."
        )
    return table
