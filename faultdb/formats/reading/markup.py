"""XML with no entities, no outside references and no namespaces."""

import re
from contextlib import suppress
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from faultdb.errors import Refusal
from faultdb.formats.reading import counting
from faultdb.formats.reading.cells import BadCell
from faultdb.formats.reading.limits import DEEPEST_NESTING, check_limit

MAX_NUMBER = 1e25
# XML forbids these control characters. DEL, which it allows, stands for them until a name is cleaned.
FORBIDDEN = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#0*(?:[0-8]|1[124-9]|2\d|3[01]);|&#x0*(?i:[0-8bcef]|1[\da-f]);"
)


class _Stretches:
    """A text as a file. `io.StringIO` would copy it, at four bytes to a character."""

    def __init__(self, text: str) -> None:
        self._text, self._place = text, 0

    def read(self, size: int) -> str:
        self._place += size
        return self._text[self._place - size : self._place]


def parse(text: str, name: str) -> Element:
    text = re.sub(r"\A(\s*)<\?xml[^>]*\?>", r"\1", text)  # its encoding has been dealt with
    text = re.sub(r'\sxsi:schemaLocation="[^"]*+"', "", text)  # ArcGIS leaves the prefix undeclared
    text = FORBIDDEN.sub("\x7f", text)
    counting.check_elements(text, name)
    depth = 0
    try:
        events = ElementTree.iterparse(_Stretches(text), ("start", "end"))
        for event, element in events:
            depth += 1 if event == "start" else -1
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
                check_limit(name, depth, DEEPEST_NESTING, "levels of nesting")
    except DefusedXmlException:
        raise Refusal(f"{name} declares XML entities, which are not read. Remove its DOCTYPE.") from None
    except (ParseError, ValueError) as error:
        raise Refusal(f"{name} is not well-formed XML ({error}).") from None
    root = events.root
    lines = [*root.iterfind(".//LineString/coordinates"), *root.iter("Trace")]  # of KML and of nshmp-haz
    counting.check_points((line.text for line in lines), name)
    counting.check_points((line.text for line in root.iter("posList")), name, 3)
    return root


def number(text: str | None, what: str) -> float:
    with suppress(ValueError):
        if abs(value := float(text or "")) < MAX_NUMBER:
            return value
    raise BadCell(f"{what} is '{(text or '').strip()[:40]}'; it must be a number")


def numbers(text: str | None, what: str) -> list[float]:
    return [number(word, what) for word in (text or "").split()]


def tuples(text: str | None) -> list[list[str]]:
    """Points written lon,lat,depth with spaces between, as KML and nshmp-haz write them."""
    return [point.split(",") for point in re.sub(r" ?, ?", ",", " ".join((text or "").split())).split()]
