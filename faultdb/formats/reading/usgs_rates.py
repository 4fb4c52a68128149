"""The slip rates and earthquakes of nshmp-haz's sources, in its XML and its GeoJSON alike."""

import math
import re
from collections.abc import Mapping, Sequence

from faultdb.formats.reading import markup, sources
from faultdb.formats.reading.cells import BadCell
from faultdb.formats.reading.notes import correction, warning
from faultdb.formats.reading.table import Row

GEOLOGIC = ("GEO", "GEOLOGIC")
RATE_TYPES = {"VERTICAL_SLIP": "vertical_slip_rate", "SLIP": "slip_rate", "DIP_SLIP": "slip_rate"}
# What is read of each type of MFD, besides its type and weight.
READ = {"SINGLE": ("m", "rate", "a"), "GR": ("a", "b", "mMin", "mMax", "dMag"), "INCR": ("mags", "rates")}
MAX_BRANCHES = 1000

Branch = Mapping[str, str]


def take_rate(row: Row) -> None:
    """Give a feature with a `rate-map`, or a `rate` and its `rate-type`, a column that says what it holds."""
    rates, kind = row.cells.get("rate-map"), row.cells.get("rate-type")
    rate, used = row.cells.get("rate"), "rate"
    if isinstance(rates, dict) and rates:
        model = next((model for model in rates if model.upper() in GEOLOGIC or len(rates) == 1), None)
        if model is None:
            sources.not_read(row, "The rate-map has no geologic rate, so the slip rate stays empty.")
            return
        rate = rates[model].get("rate") if isinstance(rates[model], dict) else rates[model]
        kind, used = kind or "SLIP", "rate-map"
        if isinstance(rates[model], dict) and "rake" in rates[model]:
            row.cells.setdefault("rake", rates[model]["rake"])
        text = f"The rate is that of the {model} deformation model."
        others = ", ".join(other for other in rates if other != model)[:200]
        row.notes.append(
            warning(
                "One of several deformation models", f"{text} The others are kept but not used: {others}."
            )
            if others
            else correction("One deformation model", text)
        )
    if rate is not None and str(kind) in RATE_TYPES:
        row.cells[RATE_TYPES[str(kind)]] = rate
        row.kept[used] = row.cells.pop(used)
    elif rate is not None and kind:
        sources.not_read(row, f"A rate of type {kind} is not read as a slip rate.")


def _earthquakes(branch: Branch, weight: float) -> sources.Earthquakes:
    def value(name: str) -> float:
        return markup.number(branch.get(name), f"the MFD's {name}")

    if branch["type"] == "SINGLE":
        return [(value("m"), weight * value("rate" if "rate" in branch else "a"))]
    if branch["type"] == "INCR":
        lists = (
            markup.numbers(re.sub(r"[][,]", " ", branch.get(n, "")), f"one of {n}") for n in READ["INCR"]
        )
        return [(m, weight * rate) for m, rate in sources.paired(*lists)]
    # `a` is incremental, and mMin and mMax are the centres of bins.
    low, high = value("mMin"), value("mMax")
    step = value("dMag") if high > low else 0.1
    sources.bin_count(low, high, step)  # which refuses an impossible range
    # As nshmp-haz counts them: the last centre may lie up to 0.4 of a bin above mMax.
    magnitudes = [low + index * step for index in range(math.floor((high - low) / step + 0.4) + 1)]
    return [(m, weight * sources.gutenberg_richter(value("a"), value("b"), m)) for m in magnitudes]


def check_branch_count(count: int) -> None:
    if count > MAX_BRANCHES:
        raise BadCell(f"it has more than {MAX_BRANCHES} MFDs")


def filled_in(own: Branch, default: Branch) -> Branch:
    """A source's MFD with one of its set's defaults, whose mMax also caps the source's own."""
    branch = {**default, **own}
    if "mMax" in own and "mMax" in default:
        branch["mMax"] = min(own["mMax"], default["mMax"], key=lambda text: markup.number(text, "mMax"))
    return branch


def take_branches(row: Row, branches: Sequence[Branch], width: float, share: float = 1.0) -> None:
    """The weighted sum of a source's MFDs. `share` is the weight of its set and its cluster."""
    for kind in {branch.get("type") for branch in branches} - set(READ):
        raise BadCell(f"an MFD of type {kind} is not read; only SINGLE, GR and INCR are")
    weights = [markup.number(branch.get("weight", "1"), "a weight") for branch in branches]
    if min(weights) < 0:
        raise BadCell(f"a weight is {min(weights):g}; it must not be negative")
    earthquakes = [each for pair in zip(branches, weights, strict=True) for each in _earthquakes(*pair)]
    earthquakes = [(magnitude, rate * share) for magnitude, rate in earthquakes]
    sources.take_earthquakes(row, earthquakes, width)
    sources.note_weight(row, sum(weights) * share, sum(weights))
