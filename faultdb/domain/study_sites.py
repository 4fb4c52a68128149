"""A study site's fields: how they are read from text, which values are impossible, and how they are said."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import fields, replace
from itertools import pairwise

from faultdb.domain.fields import RANGES, SECTION_FIELDS, Range, Value
from faultdb.domain.records import AttachmentRecord, Document, StudySiteRecord
from faultdb.domain.values import MAX_TEXT_LENGTH, off_the_globe
from faultdb.errors import Refusal, nearest

KINDS = ("slip-rate", "paleoseismic")
COMPONENTS = ("net", "horizontal", "vertical", "dip slip")
SUPPORTED = SECTION_FIELDS[1:]
QUANTITIES = {
    "offset": Range(0, 1e6, "m"),
    "age": Range(0, 4.6e9, "years", includes_low=False),
    "slip_rate": RANGES["slip_rate"],
    "recurrence": RANGES["recurrence"],
}
ENDS = ("", "_min", "_max")
NUMBERS = {name + end: bounds for name, bounds in QUANTITIES.items() for end in ENDS}
CHOICES = {"kind": KINDS, "supports": SUPPORTED, "component": ("", *COMPONENTS)}
REQUIRED = ("name", "location", "section")
EDITABLE = (*REQUIRED, "kind", "supports", *NUMBERS, "component", "reference", "notes")
MAX_NOTES_LENGTH = 10_000


def check_site_field(field: str) -> None:
    if field not in EDITABLE:
        raise Refusal(f"A study site has no field '{field}'. {nearest(field, EDITABLE)}")


def parse_site_value(field: str, text: str) -> Value:
    """Read what a person typed. Empty text means unknown."""
    check_site_field(field)
    text = text.strip().replace("\r\n", "\n")
    if field not in (*NUMBERS, "location"):
        return text
    if not text:
        return None
    try:
        numbers = [float(part) for part in re.split(r"[,\s]+", text.replace("−", "-").replace("_", "?"))]
    except ValueError:
        numbers = []
    if field == "location":
        if len(numbers) != 2:
            raise Refusal(f"location is '{text}'; it must be a longitude and a latitude, like -118.1, 34.12.")
        return numbers[0], numbers[1]
    if len(numbers) != 1:
        raise Refusal(f"{field} is '{text}'; it must be a number in {NUMBERS[field].unit}, such as 1.5.")
    return numbers[0]


def impossible_site_values(site: StudySiteRecord, given: Collection[str]) -> Iterator[tuple[str, str]]:
    """Each `given` field that no site can have, with the cause. The others may be as printed."""
    for field in given:
        value = getattr(site, field)
        if field in REQUIRED and not value:
            yield field, f"{field} is empty; a study site needs one"
        elif field in NUMBERS and value is not None and value not in NUMBERS[field]:
            yield field, f"{field} is {value:g}; it must be {NUMBERS[field]}"
        elif field in CHOICES and value not in CHOICES[field]:
            yield field, f"{field} is '{value}'; it must be one of {', '.join(filter(None, CHOICES[field]))}"
        elif field == "location" and (cause := off_the_globe([value])):
            yield field, cause.replace("point 1", "location")
    for field, most in (("name", MAX_TEXT_LENGTH), ("notes", MAX_NOTES_LENGTH)):
        if (length := len(getattr(site, field))) > most:
            yield field, f"{field} has {length:,} characters; it may have {most:,}"
    if not site.name.replace("\xa0", " ").isprintable():
        yield "name", "name holds a line break or another unprintable character"
    for name in QUANTITIES:
        known = [field for field in (f"{name}_min", name, f"{name}_max") if getattr(site, field) is not None]
        for lower, upper in pairwise(known):
            low, high = getattr(site, lower), getattr(site, upper)
            if low > high and (lower in given or upper in given):
                yield lower, f"{lower} is {low:g}; it must not exceed {upper}, {high:g}"


def changed_site_fields(old: StudySiteRecord, new: StudySiteRecord) -> dict[str, tuple[object, object]]:
    pairs = {field.name: (getattr(old, field.name), getattr(new, field.name)) for field in fields(old)}
    return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def named_apart(files: Iterable[AttachmentRecord]) -> tuple[AttachmentRecord, ...]:
    """In order of name. A file is asked for by name, so those that share one gain the start of their hash."""
    files = list(files)
    names = Counter(file.name for file in files)
    apart = {replace(f, name=f"{f.sha256[:8]}-{f.name}") if names[f.name] > 1 else f for f in files}
    return tuple(sorted(apart, key=lambda file: file.name))


def site_text(field: str, value: object) -> str:
    """A value for people to read."""
    if isinstance(value, float):
        return f"{value:,.10g} {NUMBERS[field].unit}"
    if isinstance(value, tuple):
        return ", ".join(str(part) if field == "location" else part.name for part in value) or "none"
    return str(value or "none")


def cells(site: StudySiteRecord) -> Document:
    """Its numbers, and where it has none, the published table's text, such as `> 4.5`."""
    numbers = {field: value for field in NUMBERS if (value := getattr(site, field)) is not None}
    return {**site.printed, **numbers, "component": site.component}


def _measured(values: Document, name: str, style: str) -> str:
    best, low, high = (
        format(cell, style) if isinstance(cell := values.get(name + end, ""), float) else cell for end in ENDS
    )
    bounds = f"{low} to {high}" if low and high else f"at least {low}" if low else high and f"at most {high}"
    return f"{best} ({bounds})" if best and bounds else best or bounds


def finding(site: StudySiteRecord) -> str:
    """What was measured there, each quantity with its range."""
    values, said = cells(site), []
    if site.recurrence and site.recurrence_min and site.recurrence_max:
        bounds = f"{site.recurrence_min:,.0f} to {site.recurrence_max:,.0f}"
        said.append(f"every {site.recurrence:,.0f} years (95% range {bounds})")
    elif recurrence := _measured(values, "recurrence", ",.0f"):
        said.append(f"recurrence {recurrence} years")
    if rate := _measured(values, "slip_rate", ".3g"):
        said.append(f"slip rate {rate} mm/yr")
    # The table's text for an age may be a date or in thousands of years, so only numbers are said.
    for name in ("offset", "age"):
        if text := _measured(cells(replace(site, printed={})), name, ",.10g"):
            said.append(f"{name} {text} {QUANTITIES[name].unit}")
    sentence = "; ".join(said) or "no rate is given"
    return sentence[0].upper() + sentence[1:]
