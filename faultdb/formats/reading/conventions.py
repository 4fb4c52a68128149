"""Whose habits a file follows, told from its headings and from how its rakes fit its senses of slip."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from faultdb.errors import Refusal
from faultdb.formats.reading.columns import squashed
from faultdb.formats.senses import stated_rakes
from faultdb.formats.traces import angle_between


@dataclass(frozen=True)
class Convention:
    """A file follows it if it has every heading of any one of its `marks`."""

    name: str
    marks: tuple[str, ...] = ()
    note: str = ""
    zero_unknown: tuple[str, ...] = ()
    rake: str = "aki-richards"
    signed_rates: bool = False
    ignored: tuple[str, ...] = ()


OWN = Convention(
    "faultdb",
    ("slug version changeset", "slug stated_length moment_rate"),
    ignored=("length", "width", "area", "moment_rate", "version", "changeset", "units", "references"),
)
CONVENTIONS = (
    OWN,
    Convention(
        "New Zealand",
        ("dip_best rake_best sense_dom", "dip_best rake_best sr_best depth_best"),
        "0 stands for an unknown dip, depth, rake or slip rate.",
        zero_unknown=("dip", "lower_depth", "rake", "slip_rate"),
        rake="new-zealand",
    ),
    Convention(
        "GEM",
        ("average_dip slip_type", "average_di slip_type", "net_slip_rate slip_type"),
        "numbers are (best,min,max), a rate's sign gives only its sense, and shortening is horizontal.",
        signed_rates=True,
    ),
    Convention("USGS NSHM", ("faultid faultname dipdeg", "faultid faultname prefrate")),
)


def detect(headings: Iterable[str]) -> Convention:
    present = set(map(squashed, headings))
    for convention in CONVENTIONS:
        if any(set(map(squashed, mark.split())) <= present for mark in convention.marks):
            return convention
    return Convention("")


def rake_convention(convention: Convention, pairs: Sequence[tuple[float, str]], name: str) -> str:
    """Settle how rakes are written, from (rake, style) pairs. A wrong guess turns reverse into normal."""
    plain, turned = (
        sum(
            any(angle_between(rake - turn, pure) <= 45 for pure in stated_rakes(style))
            for rake, style in pairs
        )
        for turn in (0, 180)
    )
    is_contradicted = (plain > turned) if convention.rake == "new-zealand" else (turned > max(plain, 1))
    if is_contradicted and convention is not OWN:
        raise Refusal(
            f"{name}: {plain} rakes fit their sense of slip as Aki and Richards write them (90 is reverse), "
            f"and {turned} as New Zealand's files do (270 is reverse). "
            "Give --rake-convention aki-richards or --rake-convention new-zealand."
        )
    return convention.rake
