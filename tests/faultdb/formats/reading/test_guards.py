"""A file past a limit is refused, and none makes its reader open another file or an address."""

import json
import socket
import sqlite3
from contextlib import closing, suppress

import pytest

from faultdb.errors import Refusal
from faultdb.formats.reading import Upload, limits
from tests.fault_files import by_gdal, geojson, given, loose, read, sections, zipped

pytestmark = pytest.mark.filterwarnings("ignore:Normalized/laundered")


def wide_csv():
    return Upload("a.csv", b"name,dip," + b",".join(b"c%d" % n for n in range(limits.MAX_COLUMNS)) + b"\nA,1")


def zip_that_claims(size):
    data = bytearray(zipped({"a.csv": "name,dip\nA,1"}).data)
    entry = data.index(b"PK\1\2")
    data[entry + 24 : entry + 28] = size.to_bytes(4, "little")
    return Upload("a.zip", bytes(data))


PAST_A_LIMIT = {
    "100,000,000 bytes": lambda: Upload("a.csv", bytes(limits.MAX_FILE_BYTES + 1)),
    "250,000,000 bytes unpacked": lambda: zip_that_claims(limits.MAX_UNPACKED_BYTES + 1),
    "2,000 files": lambda: zipped({f"{n}.txt": "" for n in range(limits.MAX_MEMBERS + 1)}),
    "500 columns": wide_csv,
    "100,000 records": lambda: Upload("a.json", json.dumps({"features": [{}] * 100_001}).encode()),
    "50 levels": lambda: Upload("a.json", b'{"features":' + b"[" * 100_000),
    "50 levels of nesting": lambda: Upload("a.kml", b"<kml>" * 100_000),
}


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_a_file_past_a_limit_is_refused_with_the_limit(limit):
    with pytest.raises(Refusal, match=f"more than {limit}"):
        read(PAST_A_LIMIT[limit]())


def test_too_many_vertices_in_a_file(monkeypatch):
    monkeypatch.setattr("faultdb.formats.reading.sections.MAX_POINTS", 6)
    for upload in (given("clean.csv"), given("traces.geojson")):
        with pytest.raises(Refusal, match="more than 6 vertices"):
            read(upload)


@pytest.mark.parametrize(
    ("wkt", "cause"),
    [
        (f"LINESTRING ({', '.join(f'0 {n / 1e5}' for n in range(10_001))})", "it may have 10000"),
        (f"MULTILINESTRING ({', '.join(['(0 0, 0 1)'] * 201)})", "from 1 to 200"),
        ("GEOMETRYCOLLECTION (" * 10_000, "nested more than 50"),
    ],
    ids=["vertices", "parts", "nesting"],
)
def test_a_trace_past_a_limit_is_a_malformed_record(wkt, cause):
    assert cause in read(Upload("a.csv", f'name,wkt\nA,"{wkt}"'.encode())).problems[0].message


def test_a_curve_is_a_malformed_record():
    (problem,) = read(Upload("a.csv", b'name,wkt\nA,"CIRCULARSTRING (0 0, 1 1, 2 0)"')).problems
    assert "it has curves" in problem.message


def test_a_zip_that_holds_more_than_it_claims():
    with pytest.raises(Refusal, match="cannot be unpacked"):
        read(zip_that_claims(3))


def test_no_name_in_a_zip_becomes_a_path(tmp_path):
    files = {f"{tmp_path}/{name}": data for name, data in by_gdal(".shp").items()}
    assert len(sections(zipped(files))) == 3
    assert list(tmp_path.iterdir()) == []


@pytest.fixture
def address():
    """A port of our own on the loopback interface, which no reader may connect to."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/other"
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.fixture
def other(tmp_path):
    """A file that no upload names as its own."""
    (path := tmp_path / "other.geojson").write_bytes(geojson({"name": "Private"}).data)
    return path


def virtual_layer(source):
    layer = f'<OGRVRTLayer name="other"><SrcDataSource>{source}</SrcDataSource></OGRVRTLayer>'
    return f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>".encode()


@pytest.mark.parametrize("name", ["a.vrt", "a.shp", "a.gpkg", "a.geojson", "a.kml", "a.gmt", "a.csv"])
def test_no_other_driver_opens_an_upload_whatever_its_name(name, other, address):
    for source in (other, f"/vsicurl/{address}"):
        for start in (b"", b"SQLite format 3\0", (9994).to_bytes(4)):
            upload = Upload(name, start + virtual_layer(source), {".shx": bytes(100), ".dbf": b"\1" * 32})
            for each in (upload, zipped({name: upload.data})):
                with suppress(Refusal):
                    assert read(each).sections == []


def test_xml_entities_are_refused_and_links_are_not_followed(other, address):
    for target in (other.as_uri(), address):
        with pytest.raises(Refusal, match="entities"):
            read(Upload("a.kml", f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{target}">]><kml>&e;</kml>'.encode()))
        link = f"<NetworkLink><Link><href>{target}</href></Link></NetworkLink><Folder>"
        reading = read(Upload("a.kml", given("arcgis.kml").data.replace(b"<Folder>", link.encode())))
        assert (len(reading.sections), reading.notes[1]) == (
            2,
            "The file links to others, which were not read.",
        )


def test_a_coordinate_system_cannot_name_a_file_or_an_address(other, address):
    linked = json.loads(geojson({}).data) | {"crs": {"type": "link", "properties": {"href": address}}}
    with pytest.raises(Refusal, match="--crs"):
        read(Upload("a.geojson", json.dumps(linked).encode()))
    files = by_gdal(".shp")
    for crs in (f"+proj=longlat +nadgrids={address}", f"+init={other}:1", address, str(other)):
        with pytest.raises(Refusal, match="--crs"):
            read(loose(files | {"faults.prj": crs.encode()}))
        with pytest.raises(Refusal, match="--crs"):
            read(geojson({}), crs=crs)


def test_a_geopackages_views_and_virtual_tables_are_never_run(other, tmp_path):
    (path := tmp_path / "a.gpkg").write_bytes(by_gdal(".gpkg")["faults.gpkg"])
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE VIEW seen AS SELECT * FROM faults")
        database.execute("PRAGMA writable_schema = ON")
        virtual = f"CREATE VIRTUAL TABLE other USING VirtualOGR('{other}')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'other', 'other', 0, ?)", [virtual])
        for table in ("seen", "other"):
            database.execute(
                "INSERT INTO gpkg_contents (table_name, data_type) VALUES (?, 'features')", [table]
            )
            database.execute(
                "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', 'GEOMETRY', 4326, 0, 0)", [table]
            )
    upload = Upload("a.gpkg", path.read_bytes())
    assert len(sections(upload, layer="faults")) == 3
    for table in ("seen", "other"):
        with pytest.raises(Refusal):
            read(upload, layer=table)
