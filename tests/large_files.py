"""Files that take far more memory than their size, each with `count` of what a limit counts."""

import io
import sqlite3
import struct
import zipfile
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl
import shapely
from pyogrio import raw

from faultdb.formats.reading import Upload

TRACE = [(f"{-120 + n / 1000:.3f}", f"{35 + n % 2 / 1000:.3f}") for n in range(1000)]


def _traces(count, point, between):
    return [between.join(point.format(*each) for each in TRACE)] * (count // len(TRACE))


def _zip(name, members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return Upload(name, data.getvalue())


def geojson(count, point="[{},{}]"):
    feature = '{"properties":{"name":"F%d"},"geometry":{"type":"LineString","coordinates":[%s]}}'
    features = ",".join(feature % each for each in enumerate(_traces(count, point, ",")))
    return Upload("a.geojson", f'{{"type":"FeatureCollection","features":[{features}]}}'.encode())


def short_geojson(count):
    return geojson(count, "[1.5,2.5]")


def empty_features(count):
    return Upload("a.geojson", b'{"features":[' + b"{}," * count + b"{}]}")


def kml(count):
    mark = "<Placemark><name>F%d</name><LineString><coordinates>%s</coordinates></LineString></Placemark>"
    marks = "".join(mark % each for each in enumerate(_traces(count, "{},{}", " ")))
    return _zip("a.kmz", {"doc.kml": f"<kml>{marks}</kml>"})


def xml_elements(count):
    return Upload("a.kml", b"<kml>" + b'<a b="cd"/>' * count + b"</kml>")


def gmt(count):
    segments = (f"> F{n}\n{trace}\n" for n, trace in enumerate(_traces(count, "{} {}", "\n")))
    return _zip("a.zip", {"a.gmt": "".join(segments)})


def wkt(count):
    rows = (f'F{n},"LINESTRING ({trace})"\n' for n, trace in enumerate(_traces(count, "{} {}", ",")))
    return _zip("a.zip", {"a.csv": "name,wkt\n" + "".join(rows)})


def long_line(count):
    return Upload("a.csv", b"name,dip\n" + b"ab," * count)


def zip_entries(count):
    data = _zip("", {"a": ""}).data
    start, end = data.index(b"PK\1\2"), data.index(b"PK\5\6")
    entries = data[start:end] * count
    last = struct.pack("<4s4H2IH", b"PK\5\6", 0, 0, 1, 1, len(entries), start, 0)
    return Upload("a.zip", data[:start] + entries + last)


def _workbook(part, old, new):
    book = openpyxl.Workbook()
    book.active.append(["name", "dip"])
    book.save(data := io.BytesIO())
    with zipfile.ZipFile(data) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members.setdefault("xl/sharedStrings.xml", b"<sst></sst>")
    return _zip("a.xlsx", members | {part: members[part].replace(old, new + old)})


def shared_strings(count):
    return _workbook("xl/sharedStrings.xml", b"</sst>", b"<si><t>ab</t></si>" * count)


def styles(count):
    return _workbook("xl/styles.xml", b"</cellXfs>", b"<xf/>" * count)


def long_row(count):
    return _workbook("xl/worksheets/sheet1.xml", b"</row>", b"<c/>" * count)


def _by_gdal(path, rows):
    lines = shapely.to_wkb([shapely.linestrings(np.array(TRACE, float))] * rows)
    names = np.array(["F"] * rows, object)
    raw.write(path, lines, [names], ["name"], geometry_type="LineString", crs="EPSG:4326")


def shapefile(count):
    """Every entry of its index names the one line that it holds."""
    rows = count // len(TRACE)
    with TemporaryDirectory() as folder:
        _by_gdal(Path(folder) / "a.shp", 1)
        shp, shx, dbf = (Path(folder, f"a.{part}").read_bytes() for part in ("shp", "shx", "dbf"))
    head, each = struct.unpack("<HH", dbf[8:12])
    dbf = dbf[:4] + struct.pack("<I", rows) + dbf[8:head] + dbf[head : head + each] * rows
    shx = shx[:24] + struct.pack(">I", 50 + 4 * rows) + shx[28:100] + shx[100:] * rows
    return Upload("a.shp", shp, {".shx": shx, ".dbf": dbf})


def geopackage(count, *statements):
    with TemporaryDirectory() as folder:
        _by_gdal(path := Path(folder) / "a.gpkg", count // len(TRACE))
        with closing(sqlite3.connect(path)) as database, database:
            for statement in statements:
                database.execute(statement)
        return Upload("a.gpkg", path.read_bytes())


def repeated_default(count):
    """A hundred rows, to which a column's default gives `count` characters in all."""
    return geopackage(100_000, f"ALTER TABLE a ADD notes TEXT DEFAULT '{'x' * (count // 100)}'")
