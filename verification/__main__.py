"""Run every comparison and write docs/verification.md: `python -m verification`."""

import sys
import textwrap
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from rich.console import Console
from rich.progress import track

from faultdb.errors import Refusal
from verification import class_b, nga_tables, older_tables, peer, reference, tuned, usgs_2018
from verification.base import ROOT, SHARED, Comparison

PAGE = ROOT / "docs" / "verification.md"
OUTSIDE_DATA = (nga_tables.TABLES, peer.FOLDER, usgs_2018.FOLDER)

OPENING = """\
# Verification

`python -m verification` writes this page, in about six minutes and with no database. The test suite
asserts the same comparisons, the last on fewer sites. **{passed} of {count} pass.**

The reference curves and rates are in [verification/data](../verification/data/README.md). The other
expected values are files of the USGS's nshmp-haz (public domain, commit 35e140b8eb66), which are not
kept here. They are read from `verification/gmm/tables`, `verification/peer` and `verification/usgs-2018`
under `../shared`, or under the folder that `FAULTDB_VERIFICATION_DATA` names.
"""


class Part(NamedTuple):
    title: str
    text: str
    comparisons: Callable[[], list[Comparison]]
    relative: bool = True


PARTS = (
    Part(
        "Hazard curves",
        """Ground motion at 10% and 2% in 50 years against independent programs, wherever theirs is between
0.006 and 2 g. All values must be within 5%, and nine in ten within 1.5%. The 1996 and 2002 backgrounds are
point sources here, as in the reference. The 1996 fault rows leave out sites near the southern Calaveras
and Little Lake faults, where faultdb follows the paper and OpenSHA does not. On the published dipping
faults of 1996 and 2002, Rseis starts at the first whole kilometre down dip below 3 km, as on the input
files' mesh; measured to exactly 3 km, Campbell97 and CB03 are up to 7% higher beside such faults.""",
        reference.curve_comparisons,
    ),
    Part(
        "Earthquake rates",
        "The annual rate of fault earthquakes of at least each magnitude, against OpenSHA.",
        reference.rate_comparisons,
    ),
    Part(
        "The class B rule",
        """The rule applied to the 2002 sections, against the input files: magnitudes in magnitude units, and
rates as a fraction. The files round magnitudes to 0.1, which allows 0.05. The Hanks-Bakun ones miss that,
and are allowed 0.07; [method.md](method.md#the-class-b-rule) gives the cause and the other exceptions.""",
        class_b.comparisons,
        relative=False,
    ),
    Part(
        "USGS 2018 national model",
        """Ground motion from `ucerf3`, the even mix of the two fault models, at 10% and 2% in 50 years
for PGA, 0.2 s and 1 s.""",
        usgs_2018.comparisons,
    ),
    Part(
        "NGA-West2 ground-motion models",
        """The absolute error of the median (g) or of sigma, whichever is larger, at PGA, 0.2, 1 and 3 s.
One CB14 row is held to the table's own PGA: the model raises it to PGA, and the table's floor leaves out
PGA's nonlinear site term, which puts it 0.08% higher. The ASK14 tables round 4/3 to eight decimals.""",
        nga_tables.comparisons,
        relative=False,
    ),
    Part(
        "Older ground-motion models",
        """The same, for the rows at 760 m/s. nshmp-haz departs from the papers in AS97
(the sign of a4, and f3 between M 5.8 and 6.4) and in CB03 (f5 multiplied by f3).
faultdb follows the papers, and those departures are applied inside this comparison alone.
No table covers Sadigh97 or Campbell97, which the hazard curves
above test, or BJF93, CB94 or SEA99.""",
        older_tables.comparisons,
        relative=False,
    ),
    Part(
        "PEER cases",
        """Annual rates above 1e-5 for the cases of PEER Report 2018/03, through the public functions
of `hazard`, against the results of nshmp-haz.""",
        peer.comparisons,
    ),
    Part(
        "The tuned path against the plain one",
        f"""Ground motion at 10% and 2% in 50 years from each kind of source, at {tuned.SITES} random
sites in the state and {tuned.SITES} beside faults.
The plain path evaluates every rupture at every site in numpy.""",
        tuned.comparisons,
    ),
)


def table(comparisons: list[Comparison], relative: bool) -> str:
    def error(value: float) -> str:
        return f"{value:.2%}" if relative else f"{value:.2g}"

    lines = ["| Comparison | Values | Median error | 9 in 10 within | Worst | Where | Limit | Result |"]
    lines.append("|---|--:|--:|--:|--:|---|--:|---|")
    for each in comparisons:
        errors = map(error, (*np.percentile(each.errors, [50, 90]), each.worst))
        limit = f"{100 * each.limit:g}%" if relative else error(each.limit)
        result = "pass" if each.passed else "**FAIL**"
        cells = (each.name, f"{len(each.errors):,}", *errors, each.worst_place, limit, result)
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def main() -> int:
    console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
    if missing := [str(folder.relative_to(SHARED)) for folder in OUTSIDE_DATA if not folder.is_dir()]:
        console.print(f"{SHARED} lacks {', '.join(missing)}. Set FAULTDB_VERIFICATION_DATA to their folder.")
        return 2
    try:
        results = [part.comparisons() for part in track(PARTS, "Comparing", console=console)]
    except Refusal as refusal:
        console.print(str(refusal))
        return 2
    everything = [each for comparisons in results for each in comparisons]
    failed = [each for each in everything if not each.passed]
    page = [OPENING.format(passed=len(everything) - len(failed), count=len(everything))]
    for part, comparisons in zip(PARTS, results, strict=True):
        page.append(
            f"## {part.title}\n\n{textwrap.fill(part.text, 110)}\n\n{table(comparisons, part.relative)}\n"
        )
    PAGE.write_text("\n".join(page), encoding="utf-8")
    console.print(f"Wrote {PAGE}", *(f"\nFailed: {each}" for each in failed))
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
