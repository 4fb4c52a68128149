"""Small fault files of every format, made in memory. The faults are invented; the layouts are real ones'."""

import csv
import io
import json
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely

from faultdb.formats.reading import ReadOptions, Upload, read_faults
from faultdb.formats.reading.notes import as_note

INPUTS = Path(__file__).with_name("inputs")
NORTHWARD = ((-118.0, 35.0), (-118.0, 35.3))  # so that by the right-hand rule it dips east
SOUTHWARD = NORTHWARD[::-1]
RATES = "slip_rate slip_rate_min slip_rate_max"
LINE = "LINESTRING (-118 35, -118 35.3)"
FORMATS = (".csv", ".xlsx", ".geojson", ".shp", ".gpkg", ".kml", ".gmt")
KML = "<kml><Placemark><name>{}</name>{}<LineString><coordinates>{}</coordinates></LineString>"
KML += "</Placemark></kml>"
LAUNDERING = (
    "ignore:Longitude .* has been modified",
    "ignore:Normalized/laundered",
    "ignore:.*field name:RuntimeWarning",
)  # GDAL's, of long headings


def geojson(*records, geometry=None):
    geometry = geometry or {"type": "LineString", "coordinates": NORTHWARD}
    features = [{"type": "Feature", "properties": each, "geometry": geometry} for each in records]
    return Upload("faults.geojson", json.dumps({"type": "FeatureCollection", "features": features}).encode())


def given(name):
    return Upload(name, (INPUTS / name).read_bytes())


def zipped(files, name="faults.zip"):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, data in files.items():
            archive.writestr(member, data)
    return Upload(name, packed.getvalue())


def workbook(**sheets):
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(packed := io.BytesIO())
    return Upload("faults.xlsx", packed.getvalue())


def clean_rows():
    """clean.csv's headings and rows, with its numbers as numbers."""
    headings, *rows = csv.reader((INPUTS / "clean.csv").read_text().splitlines())
    return [
        headings,
        *([row[0], *(float(cell) if cell else None for cell in row[1:-1]), row[-1]] for row in rows),
    ]


def by_gdal(suffix, table=None, crs="EPSG:4326", layers=("faults",), **options):
    """The files that GDAL writes for a table whose last column is WKT in WGS84, by name."""
    import pyproj
    from pyogrio import raw

    headings, *rows = table or clean_rows()
    *columns, traces = zip(*rows, strict=True)
    project = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    lines = shapely.to_wkb(shapely.transform(shapely.from_wkt(traces), project, interleaved=False))
    data = [
        np.array(each, object if any(isinstance(cell, str) for cell in each) else float) for each in columns
    ]
    driver = {".shp": "ESRI Shapefile", ".gpkg": "GPKG", ".gmt": "OGR_GMT", ".kml": "KML"}.get(
        suffix, "GeoJSON"
    )
    with TemporaryDirectory() as folder:
        for layer in layers:
            how = {"driver": driver, "layer": layer, "crs": crs, "geometry_type": "Unknown"} | options
            raw.write(Path(folder, f"faults{suffix}"), lines, data, headings[:-1], **how)
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def loose(files):
    return Upload.of(list(files.items()))


def read(upload, **options):
    return read_faults(upload, ReadOptions(**options))


def sections(upload, **options):
    """The values of each record of a sound file."""
    reading = read(upload, **options)
    assert reading.problems == []
    return [each.record.values for each in reading.sections]


def pick(values, fields):
    return [values.get(field) for field in fields.split()]


def rows_of(name):
    return list(csv.reader((INPUTS / name).read_text().splitlines()))


def saved(rows, suffix=".csv"):
    """A table whose last column is WKT, in any format."""
    if suffix == ".xlsx":
        return workbook(faults=rows)
    if suffix != ".csv":
        return loose(by_gdal(suffix, rows))
    csv.writer(text := io.StringIO()).writerows(rows)
    return Upload("faults.csv", text.getvalue().encode())


def text(content, name="faults.csv"):
    return Upload(name, content.encode())


def found(upload, fields, **options):
    return [pick(each, fields) for each in sections(upload, **options)]


def said(upload, severity=None, **options):
    reading = read(upload, **options)
    notes = [*reading.notes, *(note for each in reading.sections for note in each.notes)]
    return " ".join(note for note in notes if severity in (None, as_note(note).severity))


def refused(upload, **options):
    return " ".join(map(str, read(upload, **options).problems))
