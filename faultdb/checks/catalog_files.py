"""Reading earthquake catalogs: UCERF3's from the archive, and ComCat's CSV."""

import csv
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import islice
from typing import NamedTuple

from faultdb.errors import Refusal
from faultdb.formats.reading import counting
from faultdb.formats.reading.cells import FULL_WIDTH, is_unknown
from faultdb.formats.reading.limits import MAX_FILE_BYTES, MAX_TITLE_LINES, check_limit
from faultdb.formats.reading.sheets import SEPARATORS, is_no_record
from faultdb.formats.reading.units import squashed
from faultdb.formats.reading.words import printable
from faultdb.formats.text import decode
from faultdb.published.archives import Archives
from hazard.seismicity.earthquakes import Completeness

FOLDER = "data/erf/ucerf3/EarthquakeCatalog"
UNKNOWN = 99
COMCAT_COLUMNS = ("time", "latitude", "longitude", "mag")
SYNONYMS = {
    **dict.fromkeys(("lat", "latitude"), "latitude"),
    **dict.fromkeys(("lon", "long", "lng", "longitude"), "longitude"),
    **dict.fromkeys(("mag", "magnitude", "mw"), "mag"),
    **dict.fromkeys(("time", "origintime", "datetime"), "time"),
    **dict.fromkeys(("id", "eventid"), "id"),
    **dict.fromkeys(("type", "eventtype"), "type"),
    "depth": "depth",
    "date": "date",
}
UNIT_OF_HEADING = re.compile(r"/?(?:utc|deg|degrees|km)$")
MAX_EARTHQUAKES = 200_000


class EventRecord(NamedTuple):
    time: datetime
    lon: float
    lat: float
    depth: float | None
    magnitude: float
    identifier: str = ""
    time_is_partial: bool = False
    is_mainshock: bool | None = None  # None leaves it to the declustering
    rupture: tuple[tuple[float, float, float], ...] = ()


@dataclass(frozen=True)
class CatalogRecord:
    events: list[EventRecord]
    completeness: Completeness = ()
    notices: list[str] = field(default_factory=list)


def read_ucerf3(archives: Archives) -> CatalogRecord:
    def lines(name: str) -> list[str]:
        return archives.opensha(f"{FOLDER}/{name}").decode().splitlines()

    ruptures: dict[str, dict[tuple[float, float, float], None]] = defaultdict(dict)
    for lat, lon, down, key in map(str.split, lines("UCERF3_finite.dat")[1:]):
        ruptures[key][round(float(lon), 2), round(float(lat), 2), 2.0 * round(abs(float(down)) / 2)] = None
    events = []
    for cells in map(str.split, lines("ofr2013-1165_EarthquakeCat.txt")):
        year, *parts = map(int, cells[:5])
        month, day, hour, minute = (0 if part == UNKNOWN else part for part in parts)
        second, depth = float(cells[5]), float(cells[8])
        clock = timedelta(hours=hour, minutes=minute, seconds=second if second < UNKNOWN else 0)
        identifier = "" if cells[14] == str(UNKNOWN) else cells[14]
        # A rupture is filed under the earthquake's number, or failing that its date.
        key = identifier or f"{year}{''.join(f'{part:02}' for part in parts)}"
        events.append(
            EventRecord(
                datetime(year, month or 1, day or 1, tzinfo=UTC) + clock,
                float(cells[7]),
                float(cells[6]),
                None if math.isnan(depth) or depth == UNKNOWN else depth,
                float(cells[9]),
                identifier,
                UNKNOWN in parts or second >= UNKNOWN,
                cells[15:17] == ["0", "0"],
                tuple(ruptures.get(key, ())),
            )
        )
    table = csv.reader(lines("U3_EqkCatalogStatewideCompleteness.csv"))
    return CatalogRecord(events, [(int(row[0]), float(row[2])) for row in table if row[0].isdigit()])


def _number(row: dict[str, str], column: str, low: float, high: float) -> float:
    try:  # no value here reaches a thousand, so a comma can only mark decimals
        value = float(row[column].translate(FULL_WIDTH).replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise ValueError(f"{column} is '{row[column][:40]}'; it must be a number from {low:g} to {high:g}")
    return value


def _depth(row: dict[str, str]) -> float | None:
    if not is_unknown(row.get("depth")):
        return _number(row, "depth", -10, 800)
    if is_unknown(metres := row.get("depthm")):
        return None
    if re.search(r",\d{3}$", str(metres)):
        raise ValueError(f"the depth is '{str(metres)[:40]}' m; its comma may mark decimals or thousands")
    return _number(row, "depthm", -10_000, 800_000) / 1000


def _event(row: dict[str, str]) -> EventRecord:
    if row.get("date") and re.match(r"\d\d?:", row["time"]):
        row = row | {"time": f"{row['date']} {row['time']}"}
    text = row["time"].translate(FULL_WIDTH).upper().replace("/", "-").removesuffix(" UTC")
    try:  # a spreadsheet drops the 0 before an hour, a day or a month
        time = datetime.fromisoformat(re.sub(r"(?<=[- T])(?=\d(?:[-: T]|$))", "0", text))
        time = time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise ValueError(f"time is '{row['time'][:40]}'; it must be like 2019-07-06T03:19:53.040Z") from None
    if time > datetime.now(UTC):
        raise ValueError(f"time is '{row['time']}', which is still to come")
    lon = _number(row, "longitude", -360, 360)  # ComCat goes past 180 in a search that crosses it
    return EventRecord(
        time,
        lon if abs(lon) <= 180 else round(lon - math.copysign(360, lon), 8),
        _number(row, "latitude", -90, 90),
        _depth(row),
        _number(row, "mag", -3, 10),
        row.get("id", ""),
    )


def _headings(cells: list[str]) -> list[str]:
    names = [squashed(cell[:100]).replace("depth/", "depth") for cell in cells]
    return [SYNONYMS.get(UNIT_OF_HEADING.sub("", name), name) for name in names]


def _lines(text: str, name: str) -> Iterator[str]:
    return (line.removesuffix("\n") for line in counting.lines(text, name))


def _find_headings(lines: list[str], name: str) -> tuple[int, str]:
    """The index of the line of headings, and its separator."""
    trials = [
        (set(COMCAT_COLUMNS) - set(_headings(line.replace('"', "").split(mark))), index, mark)
        for index, line in enumerate(lines)
        for mark in SEPARATORS
    ]
    missing, index, mark = min(trials, key=lambda trial: len(trial[0]))
    if missing:
        raise Refusal(f"{name} is not a ComCat CSV file: it has no column {', '.join(sorted(missing))}.")
    return index, mark


def read_comcat(data: bytes, name: str) -> CatalogRecord:
    """Blasts, rows with no magnitude and repeated ids are left out, and counted in the notices."""
    check_limit(name, len(data), MAX_FILE_BYTES, "bytes")
    text = decode(data, name, strays=True)
    start, mark = _find_headings(list(islice(_lines(text, name), MAX_TITLE_LINES)) or [""], name)
    reader = csv.reader(islice(_lines(text, name), start, None), delimiter=mark, skipinitialspace=True)
    events: dict[object, EventRecord] = {}
    left_out: dict[str, int] = defaultdict(int)
    line = last = start + 1
    try:
        columns = _headings(written := next(reader))
        if twice := [column for column in (*COMCAT_COLUMNS, "depth") if columns.count(column) > 1]:
            raise ValueError(f"two columns are headed {twice[0]}")
        for raw in reader:
            line, last = last + 1, start + reader.line_num
            # An unclosed quote swallows the next row's cells, which a line break in a place's name does not.
            if last != line and any(cell.count(mark) >= len(COMCAT_COLUMNS) for cell in raw):
                raise ValueError("a closing quote is missing")
            cells = [printable(cell) for cell in raw]
            if not any(cells) or cells[0].startswith("#") or _headings(cells) == columns:  # joined downloads
                continue
            if is_no_record(cells):
                left_out["no record"] += 1
                continue
            if any(cells[len(columns) :]) or any(columns[len(cells) :]):
                raise ValueError(f"it has {len(cells)} cells, and the heading has {len(columns)}")
            row = dict(zip(columns, cells, strict=False))
            kind = unicodedata.normalize("NFKC", row.get("type", "")).lower().strip(".")
            if kind not in ("", "earthquake", "eq"):
                left_out[f"type '{kind[:30]}'"] += 1
            elif is_unknown(row["mag"]):
                left_out["no magnitude"] += 1
            elif (key := (event := _event(row)).identifier or event) in events:
                left_out["repeated"] += 1
            else:
                events[key] = event
                check_limit(name, len(events), MAX_EARTHQUAKES, "earthquakes")
    except (ValueError, csv.Error) as error:
        raise Refusal(f"{name}, line {line}: {error}.") from None
    notices = [f"Rows left out ({why}): {count:,}." for why, count in left_out.items()]
    used = {*SYNONYMS.values(), "depthm"}
    if unused := [
        printable(cell)[:40] for cell, each in zip(written, columns, strict=True) if each and each not in used
    ]:
        notices.append(f"Columns that were not used: {', '.join(unused[:30])}.")
    if not events:
        raise Refusal(" ".join([f"{name} holds no earthquake with a magnitude.", *notices]))
    return CatalogRecord(list(events.values()), notices=notices)


def parse_completeness(text: str) -> Completeness:
    """Read `1932:6,1981:3`: from each year on, every earthquake of at least that magnitude is there."""
    try:
        table = [(float(year), float(size)) for year, size in (part.split(":") for part in text.split(","))]
    except ValueError:
        table = []
    if not table or not all(0 < year < 3000 and -3 <= size <= 9 for year, size in table):
        raise Refusal(f"The completeness is '{text}'; it must be YEAR:MAGNITUDE pairs, like 1932:6,1981:3.")
    return sorted(table)
