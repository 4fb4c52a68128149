"""Choosing a file's reader by its content. A name is no proof of a format."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element

from faultdb.errors import Refusal
from faultdb.formats.reading import gis, markup, nrml, sheets, usgs
from faultdb.formats.reading.geojson import read_geojson
from faultdb.formats.reading.gmt import read_gmt
from faultdb.formats.reading.kml import read_kml
from faultdb.formats.reading.limits import MAX_FILE_BYTES, check_limit
from faultdb.formats.reading.opensha import read_opensha
from faultdb.formats.reading.options import ReadOptions
from faultdb.formats.reading.table import SHAPEFILE_PARTS, Table, Upload, suffix_of
from faultdb.formats.reading.zips import Archive
from faultdb.formats.text import decode, is_windows_1252

ZIP, OLD_OFFICE = b"PK\3\4", b"\xd0\xcf\x11\xe0"
DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]{1,99}encoding=["'](?!utf)([\w-]+)""", re.IGNORECASE)
NSHMP_TAGS = ("FaultSourceSet", "ClusterSourceSet", "SubductionSourceSet", "SystemFaultSections")


@dataclass
class Content:
    """A file, opened only as far as a reader asks."""

    upload: Upload
    options: ReadOptions

    @property
    def name(self) -> str:
        return self.upload.name

    @property
    def suffix(self) -> str:
        return suffix_of(self.name)

    @cached_property
    def archive(self) -> Archive:
        return Archive(self.upload)

    @property
    def encoding(self) -> str:
        """The one that the user or the file states, if any."""
        declared = DECLARED_ENCODING.match(self.upload.data)
        return self.options.encoding or (declared[1].decode() if declared else "")

    @cached_property
    def text(self) -> str:
        return decode(self.upload.data, self.name, self.encoding, ", or give --encoding")

    @cached_property
    def root(self) -> Element:
        return markup.parse(self.text, self.name)

    def starts(self, magic: bytes) -> bool:
        return self.upload.data.startswith(magic)

    def is_json(self) -> bool:
        return self.text.lstrip().startswith("{") or self.suffix in (".json", ".geojson")

    def is_xml(self) -> bool:
        return not self.is_json() and (self.text.lstrip().startswith("<") or self.suffix in (".xml", ".kml"))

    def is_gmt(self) -> bool:
        return self.suffix == ".gmt" or bool(re.match(r"(?:\s*+#.*+)*+\s*+>|\s*+# *@VGMT", self.text))


Container = Literal["zip", "binary", "text", "xml"]


class Reader(NamedTuple):
    label: str
    container: Container
    recognises: Callable[[Content], bool]
    read: Callable[[Content], Table]


# A file goes to the first reader of its container that recognises it. CSV takes any text that is left.
READERS = (
    Reader("GeoJSON", "text", Content.is_json, lambda file: read_geojson(file.text, file.name)),
    Reader(
        "shapefile",
        "binary",
        lambda file: file.starts(gis.SHAPEFILE) and file.suffix not in SHAPEFILE_PARTS,
        lambda file: gis.read_shapefile(file.upload, file.options),
    ),
    Reader(
        "GeoPackage",
        "binary",
        lambda file: file.starts(gis.SQLITE),
        lambda file: gis.read_geopackage(file.upload, file.options),
    ),
    Reader("KML", "xml", lambda file: file.root.tag == "kml", lambda file: read_kml(file.root)),
    Reader("GMT", "text", Content.is_gmt, lambda file: read_gmt(file.text)),
    Reader("CSV", "text", lambda _: True, lambda file: sheets.read_csv(file.text, file.name, file.options)),
    Reader(
        "xlsx",
        "zip",
        lambda file: "xl/workbook.xml" in file.archive.names,
        lambda file: sheets.read_xlsx(file.archive, file.options),
    ),
    Reader("NRML", "xml", lambda file: file.root.tag == "nrml", lambda file: nrml.read_nrml(file.root)),
    Reader(
        "OpenSHA XML",
        "xml",
        lambda file: file.root.tag not in NSHMP_TAGS and file.root.find(".//FaultTrace") is not None,
        lambda file: read_opensha(file.root),
    ),
    Reader(
        "nshmp-haz XML",
        "xml",
        lambda file: file.root.tag in NSHMP_TAGS,
        lambda file: usgs.read_fault_sources(file.root),
    ),
)
KNOWN = f"{', '.join(reader.label for reader in READERS[:-1])} and {READERS[-1].label}"


def _read(file: Content, container: Container) -> Table | None:
    readers = (reader for reader in READERS if reader.container == container)
    return next((reader.read(file) for reader in readers if reader.recognises(file)), None)


def read_table(upload: Upload, options: ReadOptions) -> Table:
    check_limit(upload.name, upload.size, MAX_FILE_BYTES, "bytes")
    file = Content(upload, options)
    if file.starts(ZIP):
        if table := _read(file, "zip"):
            return table
        if "content.xml" in file.archive.names and "mimetype" in file.archive.names:
            raise Refusal(f"{file.name} is an OpenDocument file. Save it as xlsx or CSV.")
        member, is_chosen = file.archive.dataset(options.layer)
        file = Content(member, replace(options, layer="") if is_chosen else options)
    return _read(file, "binary") or _read_text(file)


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
