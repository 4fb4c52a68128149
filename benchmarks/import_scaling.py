"""A file of faults beside ten times as many: `python -m benchmarks.import_scaling [FILE.geojson]`.

The file is the USGS's NSHM23_FSD_v3.geojson unless another is named. Each import is a whole one, into a new
draft, and is then rolled back. Times are by the clock, since the database does part of the work.
"""

import argparse
import json
import os
import sys
import time
from pathlib import Path

import django
import numpy as np

from benchmarks.common import machine
from verification.base import SHARED

COPIES, MAX_RATIO, REPEATS = 10, 12, 3


def repeated(path: Path, copies: int) -> bytes:
    """Copies keep their names and traces, which is the hardest case for telling sections apart."""
    document = json.loads(path.read_bytes())
    return json.dumps(document | {"features": document["features"] * copies}).encode()


def seconds(data: bytes) -> tuple[int, float, float]:
    """The number of sections, the time to import them, and the time to import them again."""
    from django.db import transaction

    from faultdb.faults.authors import Author
    from faultdb.faults.services.imports import import_file
    from faultdb.formats.reading import Upload

    times, reports = [], []
    with transaction.atomic():
        for _ in range(2):
            start = time.perf_counter()
            reports.append(import_file("scaling", Upload("faults.geojson", data), author=Author("benchmark")))
            times.append(time.perf_counter() - start)
        transaction.set_rollback(True)
    if reports[1].changeset:
        raise SystemExit("Importing the file again changed the draft.")
    return reports[0].counts["added"], times[0], times[1]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, default=SHARED / "samples" / "NSHM23_FSD_v3.geojson")
    path = parser.parse_args().file
    if not path.is_file():
        parser.error(f"there is no {path}; name a GeoJSON file of faults")
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "faultdb.settings")
    django.setup()
    from faultdb.published.loading import prepare_store

    prepare_store()
    files = [repeated(path, copies) for copies in (1, COPIES)]
    rounds = [[seconds(data) for data in files] for _ in range(REPEATS)]
    small, large = np.median(rounds, axis=0)
    print(machine())
    for count, first, again in (small, large):
        print(f"{count:6,.0f} sections: {first:5.1f} s; the same file again {again:5.1f} s")
    ratio = large[1] / small[1]
    print(
        f"{COPIES} times the file takes {ratio:.1f} times as long, and {large[2] / small[2]:.1f} times again"
    )
    print(f"at most {MAX_RATIO} times: {'met' if ratio <= MAX_RATIO else 'MISSED'}")
    return 0 if ratio <= MAX_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
