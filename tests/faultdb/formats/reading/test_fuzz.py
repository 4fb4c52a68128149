"""Damaged files, from a seed. Each is read, or refused in plain words; nothing else may happen."""

import json
import os
import random
import re

import pytest

from faultdb.domain.values import impossible_values
from faultdb.errors import Refusal
from faultdb.formats.reading import Upload, examples
from faultdb.formats.reading.aliases import FIELDS
from faultdb.formats.reading.options import ReadOptions
from faultdb.formats.reading.sections import check_reading
from tests.fault_files import by_gdal, clean_rows, geojson, given, loose, read, workbook, zipped
from tests.other_files import OTHERS

ROUNDS = int(os.environ.get("FAULTDB_TEST_EXAMPLES", 10)) * 15
TOKENS = [
    *(
        "",
        " ",
        "0",
        "-0",
        "-1",
        "90",
        "180",
        "360",
        "1e308",
        "1e-320",
        "1e999",
        "9" * 400,
        "nan",
        "-inf",
        "null",
    ),
    *(
        "true",
        "[]",
        "{}",
        "[[]]",
        '"',
        "'",
        ",",
        ";",
        "\n",
        "<",
        ">",
        "(",
        "()",
        "(,,)",
        "(1,2,3)",
        "1-2",
        "±",
    ),
    *(
        "\\ud800",
        "\\u0000",
        "\0",
        "é",
        "٣",
        "=1",
        "NE",
        "60 W",
        "normal",
        "Vertical",
        "POINT (1 1)",
        "%",
        "#",
    ),
    *("LINESTRING EMPTY", "LINESTRING (0 0, 0 0)", "POLYGON ((0 0, 1 0, 1 1, 0 0))", "MULTILINESTRING EMPTY"),
    *("MULTILINESTRING ((0 0, 0 0), (0 0, 0 0))", "MULTILINESTRING Z ((0 0 1, 0 1 1), (1 0 2, 1 1 nan))"),
    *("GEOMETRYCOLLECTION (POLYGON ((0 0, 1 0, 1 1, 0 0)), POINT (0 0))", "LINESTRING (0 90, 180 90)"),
]
KINDS = ("subsections.geojson", "units-column.csv", "lateral-rates.csv", "one-row-per-vertex.csv")
SEEDS = {
    **{name: lambda name=name: given(name) for name in ("clean.csv", "traces.geojson", "arcgis.kml")},
    **{name: lambda name=name: given(name) for name in ("nrml.xml", "nshmp.xml", "opensha.xml")},
    **{suffix: lambda suffix=suffix: loose(by_gdal(suffix)) for suffix in (".gmt", ".shp", ".gpkg")},
    "zip": lambda: zipped({"a.csv": given("clean.csv").data}),
    **{name: lambda name=name: given(name) for name in KINDS},
    "xlsx": lambda: workbook(faults=clean_rows()),
}


def damaged(data, chance):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(data) + 1)
        if chance.random() < 0.7 and (words := list(re.finditer(rb"-?[\w.]+", data[:20_000]))):
            word = chance.choice(words)
            other = chance.choice([chance.choice(TOKENS).encode(), chance.choice(words)[0]])
            data = data[: word.start()] + other + data[word.end() :]
        else:
            kept = data[start + chance.choice([1, 1, 1, 8, 10**9]) :]
            data = data[:start] + chance.randbytes(chance.randint(0, 1)) + kept
    return data


def survives(upload, **options):
    """Whether the file was read. What is read must be fit to store."""
    try:
        examples(upload, ReadOptions(**options))
        reading = read(upload, **options)
    except Refusal as refusal:
        message = str(refusal)
    else:
        check_reading(reading)
        for each in reading.sections:
            assert not list(impossible_values({**each.record.values, "name": each.label}))
            stored = json.dumps(
                [each.record.extra, each.record.notes, each.notes], allow_nan=False, ensure_ascii=False
            )
            assert "\\u0000" not in stored.replace("\\\\", "").encode().decode()
        return bool(reading.sections)
    assert upload.name in message
    return False


@pytest.mark.filterwarnings("ignore:Normalized/laundered", "error::RuntimeWarning:faultdb")
@pytest.mark.parametrize("seed", SEEDS)
def test_damaged_files(seed):
    sound, chance, read_count = SEEDS[seed](), random.Random(seed), 0
    rounds = ROUNDS // 3 if seed in (".shp", ".gpkg", "xlsx", *KINDS) else ROUNDS
    for _ in range(rounds):
        parts = {"": sound.data, **sound.beside}
        part = chance.choice(sorted(parts))
        parts[part] = damaged(parts[part], chance)
        read_count += survives(Upload(sound.name, parts.pop(""), parts))
    assert read_count < rounds, "the damage did no harm"


def test_any_cell_under_any_heading():
    chance = random.Random(0)
    cells = [
        *TOKENS,
        "\ud800",
        None,
        True,
        0,
        45,
        -90.0,
        1e308,
        10**400,
        [],
        [1, 2, 3],
        {"GEO": {"rate": []}},
    ]
    headings = [
        *FIELDS,
        "rate-map",
        "rate-type",
        "rate",
        "Rake_Best",
        "Sense_Dom",
        "average_dip",
        "slip_type",
    ]
    read_count = 0
    for _ in range(ROUNDS * 5):
        record = {heading: chance.choice(cells) for heading in chance.sample(headings, chance.randint(1, 4))}
        line = {"type": "Feature", "properties": {"name": "A"} | record, "geometry": None}
        upload = chance.choice([geojson(record), Upload("a.json", json.dumps(line).encode())])
        read_count += survives(upload, midpoints=chance.random() < 0.3)
    assert 0 < read_count < ROUNDS * 5


@pytest.mark.parametrize("kind", OTHERS)
def test_damaged_files_that_hold_no_faults(kind):
    (sound, is_read), chance = OTHERS[kind], random.Random(kind)
    assert is_read(sound)
    rounds = ROUNDS // 5
    assert sum(is_read(Upload(sound.name, damaged(sound.data, chance))) for _ in range(rounds)) < rounds
