"""Text as files hold it: names with stray characters, dips in words, and senses of slip as letters."""

import re
import unicodedata
from typing import NamedTuple

from faultdb.domain.senses import compass_azimuth
from faultdb.domain.values import MAX_TEXT_LENGTH
from faultdb.formats.reading.cells import FULL_WIDTH

CONTROLS = "\x00-\x1f\x7f-\x9f\u2028\u2029"
VERTICAL = ("vertical", "vert", "v")
DIP_WORDS = re.compile(
    r"(?:sub|near|semi)?(?:vert|hori[sz])\w*|(?:steep|moderat|gentl|shallow|listric|vari|inclin|overturn)\w*"
    r"|(?:high|low)(?:ly|angled?)?|flat|upright|intermediate|medium|mid|mod|planar|unknown|v"
)
HEDGES = re.compile(r"approx\w*|about|circa|probabl[ey]|likely|assumed|inferred|estimated")
# These say nothing by themselves.
FILLERS = re.compile(
    r"to|towards?|the|dip(?:s|ping)?|deg(?:rees?)?|at|angled?|very|fairly|near(?:ly)?|almost|sub|or|and|about"
    rf"|{HEDGES.pattern}"
)
COMPASS_POINT = re.compile(
    r"(?<![a-z])(?:(?:north|south|east|west)(?:[ -]?(?:north|south|east|west)){0,2}(?=(?:wards?|erly)?\b)"
    r"|[nsew](?:\.?[nsew]){0,2}\b\.?)(?:wards?|erly)?(?![a-z])"
)
_GAP = r"[\W_]{1,3}"
_EDGE = r"(?<![^\W_])", r"(?![^\W_])"
# Initials that stand for one sense, and would be two if they were read a letter at a time.
INITIALS = {
    rf"(?:r|rt|right){_GAP}lat(?:eral)?|rt{_GAP}l": "right-lateral",
    rf"(?:l|lt|left){_GAP}lat(?:eral)?|lt?{_GAP}l": "left-lateral",
    rf"s{_GAP}s": "strike-slip",
}
_SIDE = r"(?:(?:north|south|east|west)+|[nsew]{1,3})"
# What stands beside a sense of slip and only looks like one: the S of `down to the S`, or `right-stepping`.
ASIDES = re.compile(
    rf"(?i)[\s,;]*\(?\b(?:(?:down(?:thrown)?|up(?:thrown)?|dip(?:s|ping)?|verging)"
    rf"(?:[ -](?:to|towards?|on|the))*[ -]{_SIDE}"
    rf"|(?:{_SIDE}-)?{_SIDE}[ -](?:(?:side[ -])?(?:down|up)|dipping|verging|trending|striking)"
    r"|(?:right|left)[ -]step(?:ping|over)?)\b\)?"
)
R_L = re.compile(rf"(?i){_EDGE[0]}r{_GAP}l{_EDGE[1]}\.?(?!{_GAP}l{_EDGE[1]})")


def printable(text: str) -> str:
    """A control character parts words as a space does. Any other that cannot be shown is dropped."""
    if not text.replace("\xa0", " ").isprintable():
        text = re.sub(f"[{CONTROLS}][ {CONTROLS}]*", "\0", text)
        text = " ".join(part.rstrip(" ") for part in text.split("\0"))
        shown = (c if c.isprintable() else " " * (unicodedata.category(c) == "Zs") for c in text)
        text = "".join(shown)
    return text.strip()


def fitted(text: str) -> str:
    """Cut between words to the length that a field may have."""
    if len(text) <= MAX_TEXT_LENGTH:
        return text
    start = text[:MAX_TEXT_LENGTH]
    return (start.rpartition(" ")[0].rstrip(" ,;:-") or start[:-1]) + "…"


def spelled_out(sense: str) -> str:
    """`R-L` as right-lateral, `S.S.` as strike-slip and so on."""
    sense = unicodedata.normalize("NFKC", sense)
    sense = ASIDES.sub("", sense).strip(" ,;") or sense
    sense = re.sub(r"(?<=[a-z]{3})(?=Normal|Reverse|Thrust|Dextral|Sinistral)", "-", sense)
    if re.fullmatch(rf"(?i)d{_GAP}s\.?", sense):
        return "dip-slip"
    sense = R_L.sub("right-lateral", sense)
    for initials, words in INITIALS.items():
        sense = re.sub(rf"(?i){_EDGE[0]}(?!right|left)(?:{initials}){_EDGE[1]}\.?", words, sense)
    return sense


class WrittenDip(NamedTuple):
    """`figure` is the part that is a number or a range, and `side` the compass point."""

    figure: str
    side: str = ""
    has_words: bool = False


def written_dip(cell: str) -> WrittenDip | None:
    """The parts of `60-70 NE`, `steeply north-dipping` or `steep (70)`. None if it has other words."""
    text = " ".join(re.sub(r"[_?\0]", " ", cell.translate(FULL_WIDTH).casefold()).split())
    if re.search(r"\de[-+]?\d", text):
        return None
    sides = [re.sub("wards?|erly", "", match[0]) for match in COMPASS_POINT.finditer(text)]
    text = COMPASS_POINT.sub(" ", text)
    words = [word for word in re.findall(r"[^\W\dº]+", text) if not FILLERS.fullmatch(word)]
    is_hedged = bool(HEDGES.search(text) or re.search(r"\d\?", cell))
    if not (words or sides or is_hedged) or any(compass_azimuth(side) is None for side in sides):
        return None
    side = "/".join(side.upper() if len(side) < 4 else side for side in sides)
    span = re.search(r"[~≈<>≤≥]? ?\d(?:.*\d)?", text)
    if not any(map(DIP_WORDS.fullmatch, words)) and words:
        return None
    if span is None:
        is_upright = re.sub(r"dip(ping)?|[\W_]", "", HEDGES.sub("", text)) in (*VERTICAL, "vertically")
        return WrittenDip("90", side) if is_upright else WrittenDip("", side, bool(words))
    figure = span[0] + ")" * ("(" in span[0])
    if re.search(r"(?:to|-) ?vert", text[span.end() :]) and figure.isdigit():
        figure += "-90"
    elif text[: span.start()].endswith("-") and not text[: span.start() - 1].strip():
        figure = f"-{figure}"
    elif text.startswith("(") and "," in figure:
        figure = text[: text.find(")") + 1]
    return WrittenDip(figure, side, bool(words))
