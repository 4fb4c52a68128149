"""What reading a large file takes: `python -m benchmarks.memory_files`. It needs Linux.

Each file is read by a process of its own, which may have 2 GB of addresses.
"""

import pickle
import subprocess
import sys

from benchmarks.common import ONE_THREAD, machine
from tests import large_files

LIMIT = 1000  # MB, for a file that is refused
READER = """
import pickle, re, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
from faultdb.errors import Refusal
from faultdb.formats.reading import read_faults
try:
    said = f"read: {len(read_faults(pickle.load(sys.stdin.buffer)).sections):,} sections"
except Refusal as refusal:
    said = str(refusal)
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1], said)
"""
PAST_A_LIMIT = {
    "GeoJSON, vertices": (large_files.short_geojson, 9_500_000),
    "GeoJSON, features": (large_files.empty_features, 33_000_000),
    "KMZ, vertices": (large_files.kml, 15_000_000),
    "XML, elements": (large_files.xml_elements, 9_000_000),
    "zipped GMT, vertices": (large_files.gmt, 15_000_000),
    "zipped CSV, vertices as WKT": (large_files.wkt, 15_000_000),
    "CSV, one line": (large_files.long_line, 33_000_000),
    "zip, entries": (large_files.zip_entries, 2_000_000),
    "xlsx, shared strings": (large_files.shared_strings, 13_000_000),
    "xlsx, styles": (large_files.styles, 40_000_000),
    "xlsx, one row": (large_files.long_row, 60_000_000),
    "shapefile, vertices": (large_files.shapefile, 100_000_000),
    "GeoPackage, vertices": (large_files.geopackage, 6_000_000),
    "GeoPackage, a column's default": (large_files.repeated_default, 4_000_000_000),
}
AT_THE_LIMIT = {"GeoJSON, 5 million vertices": (large_files.geojson, 5_000_000)}


def main() -> int:
    print(machine())
    is_met = True
    for title, (make, count) in (PAST_A_LIMIT | AT_THE_LIMIT).items():
        if sys.argv[1:] and not any(word in title for word in sys.argv[1:]):
            continue
        command, upload = [sys.executable, "-c", READER], pickle.dumps(make(count))
        done = subprocess.run(command, input=upload, capture_output=True, env=ONE_THREAD)
        if done.returncode:
            print(f"{title}: FAILED with {done.stderr.decode().splitlines()[-1:] or done.returncode}")
            is_met = False
            continue
        peak, said = done.stdout.decode().strip().split(" ", 1)
        print(f"{title}: {(megabytes := int(peak) * 1024 / 1e6):,.0f} MB; {said[:100]}", flush=True)
        is_met &= said.startswith("read") if title in AT_THE_LIMIT else "limit" in said and megabytes < LIMIT
    print(f"each refused by its limit within {LIMIT:,} MB, or read: {'met' if is_met else 'MISSED'}")
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
