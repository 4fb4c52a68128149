"""A limit is checked before the memory that it guards is spent."""

import json
import subprocess
import sys
import tracemalloc

import pytest

from faultdb.checks.catalog_files import read_comcat
from faultdb.errors import Refusal
from faultdb.formats import sites
from faultdb.formats.bibtex import read_bibtex
from faultdb.formats.reading import counting, gis, gmt, plain_tables, read_faults, workbooks
from tests import large_files
from tests.installation import ROOT

LIMIT = 20_000
# What makes the file, how much it holds, and the limit that it passes. Parsed, each would take 10 MB or more.
PAST_A_LIMIT = [
    (large_files.geojson, 100_000, "20,000 vertices"),
    (large_files.empty_features, 200_000, "100,000 records"),
    (large_files.kml, 150_000, "20,000 vertices"),
    (large_files.xml_elements, 100_000, "20,000 elements"),
    (large_files.gmt, 100_000, "20,000 vertices"),
    (large_files.wkt, 100_000, "20,000 vertices"),
    (large_files.long_line, 300_000, "20,000 values"),
    (large_files.zip_entries, 110_000, "2,000 files"),
    (large_files.shared_strings, 100_000, "20,000 different texts"),
    (large_files.styles, 100_000, "20,000 elements"),
    (large_files.long_row, 100_000, "20,000 elements"),
    (large_files.shapefile, 1_000_000, "20,000 vertices"),
    (large_files.geopackage, 100_000, "20,000 vertices"),
    (large_files.repeated_default, 20_000_000, "1,000,000 bytes"),
]
UNDER_A_CAP = """
import gc, resource
from faultdb.formats.reading import Upload, read_faults
from faultdb.errors import Refusal
gc.disable()
for repeats in (5_100_000, 2_000_000):
    upload = Upload("a.geojson", b'{"features": [{"geometry": {"coordinates": [' + b"[0,0]," * repeats)
    held = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (held + 100_000_000, resource.RLIM_INFINITY))
    try:
        read_faults(upload)
    except Refusal as refusal:
        print(refusal)
"""


@pytest.fixture
def low_limits(monkeypatch):
    for module in (counting, gmt, gis):
        monkeypatch.setattr(module, "MAX_POINTS", LIMIT)
    monkeypatch.setattr(counting, "MAX_STYLE_ELEMENTS", LIMIT)
    monkeypatch.setattr(counting, "STRETCH", 10_000)
    monkeypatch.setattr(plain_tables, "MAX_UNPACKED_BYTES", 1_000_000)


@pytest.mark.parametrize(
    ("make", "count", "limit"), PAST_A_LIMIT, ids=lambda each: getattr(each, "__name__", "")
)
def test_a_file_is_refused_before_it_is_parsed(low_limits, make, count, limit):
    upload = make(count)
    tracemalloc.start()
    try:
        with pytest.raises(Refusal, match=f"more than {limit}"):
            read_faults(upload)
        assert tracemalloc.get_traced_memory()[1] < 8_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "make", [large_files.geojson, large_files.kml, large_files.gmt, large_files.wkt, large_files.shapefile]
)
def test_a_file_at_the_limit_is_read(low_limits, monkeypatch, make):
    for module in (counting, gmt):
        monkeypatch.setattr(module, "MAX_POINTS", 2000)
    assert [len(each.record.values["trace"]) for each in read_faults(make(2000)).sections] == [1000, 1000]


@pytest.mark.parametrize("stretch", [1, 2, 3, 7, 1000])
def test_only_vertices_count_as_vertices_wherever_the_text_is_cut(monkeypatch, stretch):
    line = {"type": "MultiLineString", "coordinates": [[[0, 1], [2, 3, 4]], [[5, 6]]]}
    feature = {
        "bbox": [0, 1, 2, 3],
        "properties": {"a": '[[1]] "[[', "b\\": "é\\", "c": []},
        "geometry": line,
    }
    text = json.dumps({"features": [feature] * 2}, indent=1, ensure_ascii=False)
    monkeypatch.setattr(counting, "STRETCH", stretch)
    monkeypatch.setattr(counting, "MAX_POINTS", 6)
    counting.check_json(text, "a")
    monkeypatch.setattr(counting, "MAX_POINTS", 5)
    with pytest.raises(Refusal, match="more than 5 vertices"):
        counting.check_json(text, "a")


def test_tags_in_a_description_are_no_elements(monkeypatch):
    monkeypatch.setattr(counting, "MAX_POINTS", 2)
    text = "<?xml?><a><!-- <c> --><b><![CDATA[<td><td>]]></b></a>"
    counting.check_elements(text, "a")
    with pytest.raises(Refusal, match="more than 2 elements"):
        counting.check_elements(text + "<d/>", "a")


def test_the_cells_of_all_sheets_count_together(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_CELLS", 1)
    with pytest.raises(Refusal, match="more than 1 cells"):
        read_faults(large_files.styles(0))


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_process_with_little_memory_gives_the_cause():
    done = subprocess.run([sys.executable, "-c", UNDER_A_CAP], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout.splitlines() == [
        "a.geojson has more than 5,000,000 vertices, which is the limit.",
        "The file needs more memory than this process may have. Split it into parts.",
    ], done.stderr


def test_names_in_bibtex_cannot_double_without_end():
    doubling = "".join(f"@string{{s{n + 1} = s{n} # s{n}}}\n" for n in range(60))
    with pytest.raises(Refusal, match=r"line \d+: the file has more than 20,000,000 characters"):
        read_bibtex(f'@string{{s0 = "ab"}}\n{doubling}'.encode())


def test_lists_of_sites_and_earthquakes(low_limits, monkeypatch):
    monkeypatch.setattr(sites, "MAX_SITES", 5)
    monkeypatch.setattr(counting, "OTHER_ITEMS", 0)
    with pytest.raises(Refusal, match="more than 5 sites"):
        sites.read_sites(b"lon,lat\n" + b"-118,34\n" * 6, "a.csv")
    for read in (sites.read_sites, read_comcat):
        with pytest.raises(Refusal, match="line 2 has more than 20,000 values"):
            read(b"time,latitude,longitude,depth,mag\n" + b"1," * (LIMIT + 1), "a.csv")
