"""Longitudes and latitudes as people write them: 117.5W, 117°30'W, or 117.5 under `Longitude (°W)`."""

import re

from faultdb.formats.reading.cells import FULL_WIDTH, NUMBER

HEMISPHERES = {"lon": ("E", "W"), "lat": ("N", "S")}
_FIGURE = r"\d{1,3}(?:[.,]\d{1,20})?"
ANGLE = re.compile(
    rf"([NSEW]?) ?([+-]?)({_FIGURE})"
    rf"(?: ?[°º:D] ?({_FIGURE})(?: ?['′’:] ?({_FIGURE}) ?(?:[\"″”]|'')?| ?['′’])?| ?[°º])? ?([NSEW]?)"
)
# A bare _s or _e ends the headings of start and end points too, so it counts only after the whole word.
IN_HEADING = re.compile(
    r"(?i)(?:[\s_,]*(?:[(\[]\s*(?:°|deg(?:rees)?)?|°|deg(?:rees)?)[\s_]*|(?<=tude)[\s_]+|[\s_]+(?![se]$))"
    r"(north|south|east|west|[nsew])[)\]]?$"
)


def without_hemisphere(heading: str) -> str:
    return IN_HEADING.sub("", heading[:100])


def is_west_or_south(heading: str, axis: str) -> bool:
    match = IN_HEADING.search(heading[:100])
    return bool(match and match[1][0].upper() == HEMISPHERES[axis][1])


def in_degrees(cell: str, axis: str) -> float | None:
    """The signed degrees of a cell that has a hemisphere or minutes. None for any other, or one at odds."""
    text = " ".join(re.sub("[−–]", "-", cell[:100].translate(FULL_WIDTH).upper()).split())
    if not (match := ANGLE.fullmatch(text)):
        return None
    before, sign, *written, after = match.groups()
    parts = [float(part.replace(",", ".")) for part in written if part]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        return None
    hemisphere = before + after
    if (hemisphere not in HEMISPHERES[axis] or sign == "-") if hemisphere else len(parts) == 1:
        return None
    degrees = round(sum(part / 60**place for place, part in enumerate(parts)), 8)
    return -degrees if sign == "-" or hemisphere == HEMISPHERES[axis][1] else degrees


def signed(cell: object, heading: str, axis: str) -> object:
    """A cell as signed degrees if it or its heading has a hemisphere, and otherwise as it is."""
    degrees = in_degrees(cell, axis) if isinstance(cell, str) else None
    if not is_west_or_south(heading, axis) or re.search("(?i)[nsew]", str(cell)):
        return cell if degrees is None else degrees
    text = str(cell if degrees is None else degrees).strip().replace(",", ".")
    return -abs(float(text)) if NUMBER.fullmatch(text) else cell
