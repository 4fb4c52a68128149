"""Shapefiles and GeoPackages, through pyogrio.

GDAL picks a driver by a file's first bytes and name. It is only ever given a file that begins as one of
these two formats does, under a name of our own, in a folder that holds nothing else.
"""

import sqlite3
import struct
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely

from faultdb.errors import Refusal, detail
from faultdb.formats.reading import counting
from faultdb.formats.reading.content import Content
from faultdb.formats.reading.geometry import NAMES_A_FILE
from faultdb.formats.reading.limits import MAX_COLUMNS, MAX_POINTS, MAX_RECORDS, check_limit
from faultdb.formats.reading.model_tables import read_model
from faultdb.formats.reading.own_layers import with_model
from faultdb.formats.reading.plain_tables import PlainTables
from faultdb.formats.reading.table import SHAPEFILE_PARTS, Row, Table, Upload, choose_layer, others_left_out
from faultdb.formats.stored_model import DRAWN, TRACES
from faultdb.formats.text import decode

SQLITE = b"SQLite format 3\0"
SHAPEFILE = struct.pack(">i", 9994)
DBF_CODE_PAGE = 29  # the byte of the header that names it
UNSTATED_CODE_PAGES = (0, 87)
ENVELOPE_BYTES = {1: 32, 2: 48, 3: 48, 4: 64}  # by the code in a geometry's flags


@contextmanager
def _folder(name: str, kind: str) -> Iterator[Path]:
    from pyogrio import errors

    damage = (errors.DataSourceError, errors.DataLayerError, sqlite3.Error, ValueError, LookupError)
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        try:
            yield Path(folder)
        except damage as error:
            cause = detail(error).replace(f"{folder}/", "")
            raise Refusal(f"{name} cannot be read as a {kind}{cause}.") from None


def _check_layer(path: Path, name: str, layer: str) -> None:
    """SQLite measures it, since a default or a computed column gives every row what the file holds once."""
    with closing(sqlite3.connect(path)) as database:
        tables = PlainTables(database, name)
        listed = database.execute("SELECT name FROM pragma_table_xinfo(?)", [layer]).fetchall()
        drawn = database.execute(
            "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?", [layer]
        )
        if not listed or not (geometry := drawn.fetchone()):
            return
        table, shape, *columns = (
            '"{}"'.format(each.replace('"', '""')) for (each,) in [[layer], geometry, *listed]
        )
        lengths = " + ".join(f"ifnull(length({column}), 0)" for column in columns)
        vertices = 0
        rows = database.execute(f"SELECT {shape}, {lengths} FROM {table}")
        for number, (blob, size) in enumerate(rows, 1):
            check_limit(name, number, MAX_RECORDS, "records")
            tables.count_bytes(size)
            check_limit(name, vertices := vertices + _vertex_count(blob), MAX_POINTS, "vertices")


def _vertex_count(blob: object) -> int:
    """A GeoPackage's geometry is WKB after a head of 8 bytes and an envelope."""
    if not isinstance(blob, bytes) or len(blob) < 8:
        return 0
    start = 8 + ENVELOPE_BYTES.get(blob[3] >> 1 & 7, 0)
    with np.errstate(invalid="ignore"), suppress(NotImplementedError):  # a curve, which GDAL makes a line
        return int(shapely.get_num_coordinates(shapely.from_wkb(blob[start:], on_invalid="ignore")))
    return 0


def _rows(path: Path, name: str, **how: object) -> tuple[list[Row], str | None]:
    from pyogrio import raw, read_info

    check_limit(name, len(read_info(path, **how)["fields"]), MAX_COLUMNS, "columns")
    if "layer" in how:
        _check_layer(path, name, str(how["layer"]))
    meta, _, shapes, columns = raw.read(path, max_features=MAX_RECORDS + 1, datetime_as_string=True, **how)
    if shapes is None:
        raise Refusal(f"{name} has no geometry.")
    check_limit(name, len(shapes), MAX_RECORDS, "records")
    cells = dict(zip(meta["fields"].tolist(), (column.tolist() for column in columns), strict=True))
    with np.errstate(invalid="ignore"):
        geometries = shapely.from_wkb(shapes, on_invalid="ignore")
    rows = []
    for index, geometry in enumerate(geometries):
        rows.append(Row(f"feature {index + 1}", {h: column[index] for h, column in cells.items()}, geometry))
        if geometry is None and shapes[index] is not None:
            rows[-1].problems.append(("trace", "trace is not a line of two or more points"))
    return rows, meta["crs"]


def _check_whole(upload: Upload) -> None:
    """GDAL reads what is missing from a file that was cut short as empty."""
    dbf = upload.beside[".dbf"].ljust(32, b"\0")
    count, header, each = struct.unpack("<IHH", dbf[4:12])
    shp_bytes = 2 * int.from_bytes(upload.data[24:28])
    if len(upload.data) < shp_bytes or len(dbf) < header + count * each or not each:
        raise Refusal(f"{upload.name} or its .dbf is cut short. Copy the shapefile again.")
    if count != (len(upload.beside[".shx"]) - 100) // 8:
        raise Refusal(f"{upload.name}: its .dbf and .shx have different numbers of records.")


def _encoding(upload: Upload) -> str | None:
    """None where the file names its own. Otherwise UTF-8 if the text is that, or else Windows-1252."""
    dbf = upload.beside[".dbf"]
    if upload.beside.get(".cpg", b"").strip() or dbf[DBF_CODE_PAGE] not in UNSTATED_CODE_PAGES:
        return None
    try:
        dbf[int.from_bytes(dbf[8:10], "little") :].decode()
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def is_shapefile(file: Content) -> bool:
    return file.starts(SHAPEFILE) and file.suffix not in SHAPEFILE_PARTS


def read_shapefile(file: Content) -> Table:
    upload, options = file.upload, file.options
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in upload.beside]:
        raise Refusal(f"{upload.name} needs its {' and '.join(missing)} beside it.")
    _check_whole(upload)
    counting.check_shapefile(upload.data, upload.beside[".shx"], upload.name)
    with _folder(upload.name, "shapefile") as folder:
        for suffix, data in {".shp": upload.data, **upload.beside}.items():
            if suffix in (".shp", ".shx", ".dbf", ".cpg"):
                (folder / f"faults{suffix}").write_bytes(data)
        encoding = options.encoding or _encoding(upload)
        rows, _ = _rows(folder / "faults.shp", upload.name, encoding=encoding)
    crs = decode(upload.beside.get(".prj", b""), f"The .prj of {upload.name}").strip()
    is_guessed = encoding == "cp1252" != options.encoding
    notes = ["The file names no encoding, so Windows-1252 is assumed."] if is_guessed else []
    return Table("shapefile", rows, crs or None, notes=notes)


def _keep_plain_tables(path: Path) -> None:
    """Views, triggers and virtual tables are programs, which could read other files. So could a CRS."""
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA trusted_schema = OFF")
        database.execute("PRAGMA writable_schema = ON")
        database.execute(
            "DELETE FROM sqlite_master WHERE sql NOT LIKE 'create table %' "
            "AND sql NOT LIKE 'create index %' AND sql NOT LIKE 'create unique index %'"
        )
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("SELECT count(*) FROM gpkg_contents")
        for row in database.execute("SELECT srs_id, * FROM gpkg_spatial_ref_sys").fetchall():
            if NAMES_A_FILE.search(" ".join(map(str, row))):
                database.execute("DELETE FROM gpkg_spatial_ref_sys WHERE srs_id = ?", row[:1])
        database.execute(f"PRAGMA application_id = {int.from_bytes(b'GPKG')}")


def read_geopackage(file: Content) -> Table:
    import pyogrio

    with _folder(file.name, "GeoPackage") as folder:
        path = folder / "faults.gpkg"
        path.write_bytes(file.upload.data)
        _keep_plain_tables(path)
        tables = dict(pyogrio.list_layers(path))
        layers = {title: kind for title, kind in tables.items() if kind}
        if not file.options.layer and (model := read_model(path, file.name)):
            rows, crs = _rows(path, file.name, layer=TRACES)
            drawn = {title: _rows(path, file.name, layer=title)[0] for title in DRAWN if title in layers}
            return with_model(Table("GeoPackage", rows, crs), model, list(tables), drawn)
        lines = [title for title, kind in layers.items() if "Line" in kind and not file.options.layer]
        layer = choose_layer(file.name, lines or list(layers), file.options.layer, "layer")
        rows, crs = _rows(path, file.name, layer=layer)
    notes: list[str] = [*others_left_out("layer", list(tables), layer)]
    return Table("GeoPackage", rows, None if "Undefined" in (crs or "") else crs, notes=notes)
