"""Statewide maps and edits beside commit 4e62463: `python -m benchmarks.maps`.

CPU time on one thread, from the records to the curves. An edit's includes the fit of its rates.
"""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from benchmarks.common import LEVELS, machine
from benchmarks.release import RELEASE, Checkout, checkouts
from faultdb.published import catalog
from hazard import DEFAULT_LEVELS

SCRIPT = Path(__file__).with_name("peers") / "own_maps.py"
TEN = ["PGA", *(f"SA{period}" for period in (0.1, 0.2, 0.3, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0))]
RAYMOND = "raymond", "slip_rate", 2
# The section with the most ruptures. A change of its depth moves them all, so each is computed twice.
SAN_ANDREAS = [
    ("san-andreas-mojave", *edit) for edit in (("slip_rate", 2), ("slip_rate", 0.5), ("lower_depth", 1.3))
]
EDITS = [RAYMOND, *SAN_ANDREAS]
ROUNDS = 2


def timed(
    checkout: Checkout, version: str, imts: list[str], edits: list[Any], levels: Sequence[float] = LEVELS
) -> dict[str, Any]:
    request = {"version": version, "recipe": catalog.find(version).recipe, "imts": imts, "edits": edits}
    done = checkout.python(SCRIPT, json.dumps(request | {"levels": levels, "rounds": ROUNDS}))
    return dict(json.loads(done.output.splitlines()[-1]))


def named(edit: tuple[str, str, float]) -> str:
    return "{}, {} × {:g}".format(*edit)


def main() -> int:
    print(machine())
    with checkouts() as (release, own):
        now = {"fm3.1": timed(own, "fm3.1", ["PGA"], EDITS)}
        old = timed(release, "fm3.1", ["PGA"], EDITS)
        ten = timed(own, "fm3.1", TEN, [])
        one_wide, ten_wide = (timed(own, "fm3.1", imts, [], DEFAULT_LEVELS) for imts in (["PGA"], TEN))
        for version in ("nshm23", "fm3.2", "2002", "1996"):
            now[version] = timed(own, version, ["PGA"], EDITS)
    for version, found in now.items():
        worst, edit = max(zip(found["edits"], EDITS, strict=True))
        print(
            f"{version}: the map {found['map']:.2f} s, Raymond {found['edits'][0]:.2f} s, the worst edit "
            f"{worst:.2f} s ({named(edit)}); {found['megabytes']:.0f} MB with the archives read"
        )
    new = now["fm3.1"]
    rows = [
        (f"the fm3.1 map, beside {RELEASE}", new["map"], old["map"], 1 / 4),
        *(
            (f"{named(edit)}, beside {RELEASE}", *seconds, 1 if edit == RAYMOND else 1 / 4)
            for edit, *seconds in zip(EDITS, new["edits"], old["edits"], strict=True)
        ),
        (f"the nshm23 map, beside the fm3.1 map of {RELEASE}", now["nshm23"]["map"], old["map"], 1),
        (f"ten intensity measures in {ten['megabytes']:.0f} MB, beside one", ten["map"], new["map"], 4),
        (
            f"the same at the default levels, in {ten_wide['megabytes']:.0f} MB",
            ten_wide["map"],
            one_wide["map"],
            4,
        ),
    ]
    for name, seconds, other, most in rows:
        verdict = "met" if seconds <= most * other else "MISSED"
        print(f"{name}: {seconds:.2f} s over {other:.2f} s is {seconds / other:.3f} ({most:g}: {verdict})")
    return 0 if all(seconds <= most * other for _, seconds, other, most in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
