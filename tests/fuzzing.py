"""Fuzz the readers for longer than the tests do: python -m tests.fuzzing --seconds 60 nrml csv sites

A damaged file must be read or refused in plain words. One that is neither is saved, and the exit is not 0.
"""

import argparse
import io
import random
import re
import sys
import time
import traceback
import warnings
import zipfile
from collections import Counter
from pathlib import Path

from faultdb.formats.reading import Upload
from tests.fault_files import INPUTS, zipped
from tests.faultdb.formats.reading.test_fuzz import damaged, survives
from tests.other_files import OTHERS
from tests.random_faults import WRITERS, fault

MARKS = {
    "nrml": b"<nrml",
    "opensha": b"<OpenSHA",
    "nshmp": b"SourceSet",
    "geojson": b'"Feature',
    "kml": b"<kml",
    "csv": b"\nTest ",
    "xlsx": b"xl/workbook",
}
KINDS = [*OTHERS, *WRITERS]
TURN = 15  # seconds of CPU, so that a run which is cut short has tried every kind
PIECE = re.compile(
    rb"""<([\w:]+)[^<>]*(?:/>|>.*?</\1>)| \w+="[^"]*"|"[\w-]+": ?[^,{\[]+,|\[[^][]*\],""", re.DOTALL
)
NUMBER = re.compile(rb"-?\d+\.?\d*")
EXTREMES = b"0 -0.0 1e-320 1e-9 -1 90 -90 180 -180 360 -360 89.9999999 1e24 -1e24 700 10".split()


def rearranged(data, chance):
    """Damage that leaves the file well formed, so that it reaches the reader and not only the parser."""
    for _ in range(chance.randint(1, 4)):
        is_number = chance.random() < 0.5
        pieces = [
            (NUMBER if is_number else PIECE).search(data, chance.randrange(len(data) + 1)) for _ in "ab"
        ]
        if all(pieces):
            old, other = pieces
            new = chance.choice(
                [other[0], chance.choice(EXTREMES)] if is_number else [b"", old[0] * 2, other[0]]
            )
            data = data[: old.start()] + new + data[old.end() :]
    return data


def spoiled(sound, chance):
    """Most often a member of a zip is damaged, since damage to the zip itself stops at its checksums."""
    damage = chance.choice([damaged, rearranged])
    if sound.data.startswith(b"PK") and chance.random() < 0.85:
        with zipfile.ZipFile(io.BytesIO(sound.data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = chance.choice([name for name in members if "theme" not in name and "docProps" not in name])
        return zipped(members | {name: damage(members[name], chance)}, sound.name)
    parts = {"": sound.data, **sound.beside}
    part = chance.choice(sorted(parts))
    parts[part] = damage(parts[part], chance)
    return Upload(sound.name, parts.pop(""), parts)


def fuzz(kind, seconds, chance, counts):
    """Yields each file that crashes its reader, with the traceback. Only the readers' own time is counted."""
    given = [Upload(path.name, path.read_bytes()) for path in sorted(INPUTS.glob("*.*"))]
    given = [each for each in given if kind in MARKS and MARKS[kind] in each.data]
    while counts["seconds"] < seconds:
        if kind in OTHERS:
            sound, is_read = OTHERS[kind]
        elif given and chance.random() < 0.6:
            sound, is_read = chance.choice(given), survives
        else:
            sound, is_read = WRITERS[kind](chance, [fault(chance, 1)]), survives
        for upload in (spoiled(sound, chance) for _ in range(20)):
            start = time.process_time()
            try:
                counts["read"] += is_read(upload)
            except Exception:
                counts["crashed"] += 1
                yield upload, traceback.format_exc(-3)
            counts.update(files=1, seconds=(spent := time.process_time() - start))
            counts["slowest"] = max(counts["slowest"], spent)


def save(upload, folder):
    folder.mkdir(parents=True, exist_ok=True)
    (path := folder / Path(upload.name).name).write_bytes(upload.data)
    for suffix, data in upload.beside.items():
        path.with_suffix(suffix).write_bytes(data)
    return path


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="+", choices=[*KINDS, "all"])
    parser.add_argument("--seconds", type=float, default=60, help="of CPU in the reader, for each kind")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=Path("fuzz-findings"))
    options, seen = parser.parse_args(), set()
    warnings.filterwarnings("error", category=RuntimeWarning, module="faultdb|hazard")
    counts = {kind: Counter() for kind in (KINDS if "all" in options.kinds else options.kinds)}
    for until in [*range(TURN, int(options.seconds), TURN), options.seconds]:
        for kind, own in counts.items():
            for upload, trace in fuzz(kind, until, random.Random(f"{kind} {options.seed} {until}"), own):
                if (place := tuple(re.findall(r'File "[^"]+", line \d+', trace))) not in seen:
                    seen.add(place)
                    print(save(upload, options.out / str(len(seen))), trace, sep="\n")
            print(
                f"{kind}: {own['files']:,} files in {own['seconds']:.0f} s of CPU; {own['read']:,} read, "
                f"{own['crashed']:,} crashed; the slowest took {own['slowest']:.2f} s",
                flush=True,
            )
    return bool(seen)


if __name__ == "__main__":
    sys.exit(main())
