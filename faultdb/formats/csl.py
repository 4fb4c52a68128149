"""A reference from CSL-JSON, the form in which the DOI agencies describe a work."""

import html
import json
import re
import unicodedata

from faultdb.domain.records import Document, ReferenceRecord
from faultdb.errors import Refusal
from faultdb.formats.bibtex import published_in, venue_field, with_title
from faultdb.formats.latex import SCRIPT_CHARACTERS, as_latex

# Crossref answers with types of its own, which stand beside CSL's here.
ENTRY_TYPES = {
    "article": ("article-journal", "journal-article"),
    "incollection": ("chapter", "book-chapter"),
    "inproceedings": ("paper-conference", "proceedings-article"),
    "techreport": ("report",),
    "book": ("book", "monograph"),
}
LOCATORS = {"volume": "volume", "number": "issue", "pages": "page"}


def _script(match: re.Match[str]) -> str:
    characters = SCRIPT_CHARACTERS["^" if match[1] == "sup" else "_"]
    return "".join(characters.get(character, character) for character in match[2])


def _text(value: object) -> str:
    """Without the HTML that publishers put in titles. Some agencies give a list where others give text."""
    if isinstance(value, list) and value:
        value = value[0]
    if not isinstance(value, str | int):
        return ""
    text = re.sub(r"<(su[pb])>([^<]*)</\1>", _script, str(value))
    text = " ".join(html.unescape(re.sub(r"</?[a-zA-Z][^<>]*>", "", text)).split())
    return unicodedata.normalize("NFC", "".join(filter(str.isprintable, text)))


def _name(person: Document) -> str:
    family, given = _text(person.get("family")), _text(person.get("given"))
    if family:
        family = f"{_text(person.get('non-dropping-particle'))} {family}".strip()
        return f"{family}, {given}" if given else family
    whole = _text(person.get("literal") or person.get("name"))
    return whole and f"{{{whole}}}"


def _year(item: Document) -> int | None:
    match item.get("issued"):
        case {"date-parts": [[year, *_], *_]} if re.fullmatch("[0-9]{4}", str(year)):
            return int(year)
    return None


def read_csl(data: bytes, doi: str) -> ReferenceRecord:
    """The work that `doi` names. Its key is the first author and the year."""
    try:
        item = json.loads(data)
    except (ValueError, RecursionError):
        item = None
    if not isinstance(item, dict) or not (title := _text(item.get("title"))):
        raise Refusal(f"The DOI resolver's answer for {doi} does not describe a publication.")
    people = item["author"] if isinstance(item.get("author"), list) else []
    names = [name for person in people if isinstance(person, dict) and (name := _name(person))]
    entry_type = next((ours for ours, theirs in ENTRY_TYPES.items() if item.get("type") in theirs), "misc")
    given = {venue_field(entry_type): item.get("container-title") or item.get("publisher")}
    given |= {ours: item.get(theirs) for ours, theirs in LOCATORS.items()}
    fields = {name: as_latex(text) for name, value in given.items() if (text := _text(value))}
    if "pages" in fields:
        fields["pages"] = fields["pages"].replace("-", "--")
    year = _year(item)
    surname = unicodedata.normalize("NFKD", names[0].partition(",")[0] if names else "anonymous")
    key = f"{re.sub('[^a-z]', '', surname.lower())[:30]}{year or ''}"
    record = ReferenceRecord(
        key, " and ".join(names), year, title, published_in(fields), doi, entry_type, fields
    )
    return with_title(record, title)
