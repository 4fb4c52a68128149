"""NRML's magnitude-frequency distributions."""

import math
from collections.abc import Callable

from faultdb.formats.reading import sources
from faultdb.formats.reading.accounting import Node
from faultdb.formats.reading.cells import BadCell, tidy
from faultdb.formats.reading.markup import number, numbers
from faultdb.formats.reading.sources import Earthquakes, gutenberg_richter
from faultdb.formats.reading.table import Row
from hazard.mfd.moment import moment

BIN = 0.01  # in magnitude, to sum a continuous distribution
BOX = 0.5  # the range of Youngs and Coppersmith's characteristic magnitudes


def _values(mfd: Node, names: str) -> list[float]:
    return [number(mfd.get(name), name) for name in names.split()]


def _binned(above: Callable[[float], float], low: float, high: float) -> Earthquakes:
    """From the rate above each magnitude."""
    count = max(sources.bin_count(low, high, BIN), 1)
    step = (high - low) / count
    return [(m + step / 2, above(m) - above(m + step)) for m in (low + i * step for i in range(count))]


def _incremental(mfd: Node) -> Earthquakes:
    low, step = _values(mfd, "minMag binWidth")
    return [
        (round(low + i * step, 6), rate) for i, rate in enumerate(numbers(mfd.text("occurRates"), "a rate"))
    ]


def _arbitrary(mfd: Node) -> Earthquakes:
    return sources.paired(
        numbers(mfd.text("magnitudes"), "a magnitude"), numbers(mfd.text("occurRates"), "a rate")
    )


def _truncated(mfd: Node) -> Earthquakes:
    a, b, low, high = _values(mfd, "aValue bValue minMag maxMag")  # whose a-value is cumulative
    return _binned(lambda m: gutenberg_richter(a, b, m), low, high)


def _tapered(mfd: Node) -> Earthquakes:
    """Kagan (2002): the rate above a moment falls off exponentially beyond the corner's."""
    a, b, low, high, corner = _values(mfd, "aValue bValue minMag maxMag cornerMag")
    if not 0 < corner < 12:
        raise BadCell(f"a corner magnitude of {corner:g} is impossible")
    return _binned(lambda m: gutenberg_richter(a, b, m) * math.exp(-moment(m) / moment(corner)), low, high)


def _youngs_coppersmith(mfd: Node) -> Earthquakes:
    """Youngs and Coppersmith (1985): the box is as high as the exponential part one unit below it."""
    b, low, middle, rate = _values(mfd, "bValue minMag characteristicMag characteristicRate")
    if not (b > 0.01 and rate > 0):
        raise BadCell("its bValue and characteristicRate must be above 0")
    start = middle - BOX / 2
    a = math.log10(rate / BOX) - math.log10(b * math.log(10)) + b * (start - 1)
    box = _binned(lambda m: rate * (start + BOX - m) / BOX, start, start + BOX)
    return [*_binned(lambda m: gutenberg_richter(a, b, m), low, start), *box]


READERS = {
    "incrementalMFD": _incremental,
    "arbitraryMFD": _arbitrary,
    "truncGutenbergRichterMFD": _truncated,
    "taperedGutenbergRichterMFD": _tapered,
    "YoungsCoppersmithMFD": _youngs_coppersmith,
}


def take_mfd(row: Row, mfd: Node, weight: float, width: float) -> None:
    row.kept[mfd.tag] = mfd.copy()
    slip_rate = number(mfd.get("slipRate"), "slipRate") if mfd.has("slipRate") else None
    if slip_rate is not None and (slip_rate or not mfd.has("aValue")):  # OpenQuake too passes over a 0
        row.cells["slip_rate"] = tidy(slip_rate * weight)
    elif mfd.has("totalMomentRate"):
        sources.take_moment_rate(row, number(mfd.get("totalMomentRate"), "totalMomentRate") * weight, width)
        # These shape the distribution, and the report says that the recipe's shape takes its place.
        mfd.pass_over("minMag", "bValue", "binWidth", "characteristicMag")
    elif mfd.tag in READERS:
        sources.take_earthquakes(row, [(m, rate * weight) for m, rate in READERS[mfd.tag](mfd)], width)
        mfd.pass_over("binWidth")
    else:
        sources.not_read(row, f"Its {mfd.tag} is kept but not read, so the slip rate stays empty.")
        mfd.settle()
