"""References from and to BibTeX."""

import logging
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from urllib.parse import unquote

import bibtexparser
from bibtexparser import model
from bibtexparser.middlewares.names import split_multiple_persons_names

from faultdb.domain.records import ReferenceRecord
from faultdb.errors import Refusal
from faultdb.formats.latex import as_latex, as_plain, has_mathematics
from faultdb.formats.reading.limits import MAX_FILE_BYTES, MAX_RECORDS, check_limit
from faultdb.formats.text import decode

# What the parser would log about a broken entry is told in the refusal instead.
logging.getLogger("bibtexparser").setLevel(logging.ERROR)

VENUE_OF_TYPE = {
    "article": "journal",
    "incollection": "booktitle",
    "inproceedings": "booktitle",
    "phdthesis": "school",
    "mastersthesis": "school",
    "techreport": "institution",
    "book": "publisher",
}
VENUES = ("journal", "journaltitle", "booktitle", "school", "institution", "howpublished", "publisher")
LOCATORS = {"volume": "v.", "number": "no.", "pages": "p."}
# Where a reference manager keeps its owner's copies.
PRIVATE = re.compile(r"file|local-url|bdsk-file-\d+")
# The note by which an entry with no title is known to lack none that its source gave.
SHORT_FORM = "Cited in short form, with no title"
MAX_EXPANDED = 20_000_000
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


class _Macros(dict[str, str]):
    """The @string names. Each may repeat the one before, so that forty lines would fill any memory."""

    _given = 0

    def expand(self, word: str, place: str) -> str:
        text = self.get(word.lower(), word)
        self._given += len(text)
        check_limit(f"{place}: the file", self._given, MAX_EXPANDED, "characters from @string names")
        return text


def read_bibtex(data: bytes, name: str = "The BibTeX file") -> list[ReferenceRecord]:
    """Every entry of a file. One that cannot be read refuses the whole file, naming its line."""
    check_limit(name, len(data), MAX_FILE_BYTES, "bytes")
    check_limit(name, data.count(b"\n@"), MAX_RECORDS, "entries")
    # Blank out commented lines rather than drop them, so that line numbers hold.
    text = re.sub(r"(?m)^[ \t]*%.*$", "", decode(data, name))
    library = bibtexparser.parse_string(text, parse_stack=[])
    macros = _Macros({month: month for month in MONTHS})
    records = []
    for block in library.blocks:
        place = f"{name}, line {(block.start_line or 0) + 1}"
        if isinstance(block, model.Entry):
            records.append(_record(block, macros, place))
        elif isinstance(block, model.String):
            macros[block.key.lower()] = _expanded(block.value, macros, place)
        elif problem := _problem(block):
            raise Refusal(f"{place}: {problem}")
    if not records:
        raise Refusal(f"{name} has no BibTeX entries, such as `@article{{key, ...}}`.")
    return records


def write_bibtex(records: Iterable[ReferenceRecord], remarks: Mapping[str, str] | None = None) -> str:
    """The references as BibTeX, to be saved in UTF-8. `remarks`, by key, go in comments above them."""
    comments = {key: f"% As it was cited; {remark}.\n" for key, remark in (remarks or {}).items()}
    return "\n".join(comments.get(record.key, "") + _entry(record) for record in records)


def with_title(record: ReferenceRecord, typed: str) -> ReferenceRecord:
    """A title with mathematics is LaTeX, which is kept beside its plain text. Any other is taken as it is."""
    fields = {name: value for name, value in record.bibtex_fields.items() if name != "title"}
    if not has_mathematics(typed):
        return replace(record, title=typed, bibtex_fields=fields)
    if not _is_braced(f"{{{typed}}}"):
        raise Refusal(f"The braces in the title of {record.key} do not pair up.")
    return replace(record, title=as_plain(typed), bibtex_fields=fields | {"title": typed})


def title_as_typed(record: ReferenceRecord) -> str:
    """The title's LaTeX, where that was kept and still agrees with it."""
    kept = record.bibtex_fields.get("title")
    return kept if kept and as_plain(kept) == record.title else record.title


def normalise_doi(text: str) -> str:
    """The bare DOI in a link or a `doi:` label, or "" if there is none."""
    text = re.sub(r"\\url|\\(?=[_%&#])|[{}]", "", text).strip()
    match = re.fullmatch(
        r"(?i)((?:https?://)?(?:dx\.|www\.)?doi\.org/|doi:? *)?(10\.\d{4,}[/%.]\S+?)\.?", text
    )
    if not match:
        return ""
    doi = unquote(match[2]) if "/" in (match[1] or "") else match[2]
    return doi if doi.isprintable() else ""  # a link can spell a control character, as %00


def _problem(block: model.Block) -> str:
    if isinstance(block, model.DuplicateBlockKeyBlock):
        return f"the key {block.key} is used twice."
    if isinstance(block, model.DuplicateFieldKeyBlock):
        return f"this entry has more than one {' and '.join(sorted(block.duplicate_keys))}."
    if isinstance(block, model.ParsingFailedBlock):
        return "this entry cannot be read. Look for a missing key, comma, brace or quote."
    # BibTeX takes all that stands between entries for a comment, even the remains of a broken entry.
    if isinstance(block, model.ImplicitComment) and re.search(r'(?m)\w\s*=\s*[{"]|^@\w', block.comment):
        return (
            "these fields belong to no entry. Look for a missing @ or opening brace, or a stray closing one."
        )
    return ""


def _expanded(value: str, macros: _Macros, place: str) -> str:
    """The text of a value: braced or quoted pieces, numbers and @string names, joined by #."""
    text, rest = "", value.strip()
    while True:
        if rest[:1] in ("{", '"'):
            end = _closing(rest)
            piece = rest[1 : end - 1]
        else:
            end = len(re.split(r"[\s#]", rest)[0])
            piece = rest[:end]
            if piece.lower() not in macros and not re.fullmatch(r"[\d-]+", piece):
                raise Refusal(f"{place}: {piece!r} is neither in braces nor defined by @string.")
            piece = macros.expand(piece, place)
        text, rest = text + piece, rest[end:].lstrip()
        if not rest:
            return re.sub(r"\s+", " ", text)
        if not rest.startswith("#"):
            raise Refusal(f"{place}: a comma is missing before {rest.split()[0]!r}.")
        rest = rest[1:].lstrip()


def _closing(text: str) -> int:
    """The position after the brace or quote that closes the one that `text` starts with."""
    depth = 0
    for mark in re.finditer(r'\\.|[{}"]', text):
        depth += (mark[0] == "{") - (mark[0] == "}")
        if depth == 0 and mark.start() and mark[0] == ("}" if text[0] == "{" else '"'):
            return mark.end()
    return len(text) + 1


def _record(entry: model.Entry, macros: _Macros, place: str) -> ReferenceRecord:
    if not re.fullmatch(r"[^\s=]+", entry.key):
        raise Refusal(f"{place}: this entry needs a key, with no spaces, before its first field.")
    fields: dict[str, str] = {}
    for field in entry.fields:
        key = field.key.lower()
        if not re.fullmatch(r"[\w:.+-]+", key):
            raise Refusal(f"{place}: {field.key!r} in {entry.key} is not a field's name.")
        if key in fields:
            raise Refusal(f"{place}: this entry has more than one {key}.")
        fields[key] = _expanded(field.value, macros, f"{place} ({entry.key}, {key})").strip()
    fields = {key: value for key, value in fields.items() if value and not PRIVATE.fullmatch(key)}

    title = as_plain(fields.get("title", ""))
    if not title and (fields.get("note") != SHORT_FORM or "author" not in fields):
        raise Refusal(f"{place}: {entry.key} has no title.")
    if not has_mathematics(fields.get("title", "")):  # plain text cannot hold all of a formula
        fields.pop("title", None)
    if fields.get("note") == SHORT_FORM:
        del fields["note"]
    if "doi" in fields and not normalise_doi(fields["doi"]):
        raise Refusal(f"{place}: {fields['doi']!r} in {entry.key} is not a DOI, which begins with `10.`.")
    doi = normalise_doi(fields.pop("doi", fields.get("url", "")))
    year = re.search(r"(?<!\d)\d{4}(?!\d)", fields.get("year", fields.get("date", "")))
    if year and fields.get("year") == year[0]:
        del fields["year"]
    authors = " and ".join(map(_author, split_multiple_persons_names(fields.pop("author", ""))))
    entry_type, where = entry.entry_type.lower(), published_in(fields)
    venue = venue_field(entry_type)
    if fields.keys() & {*VENUES, *LOCATORS} == {venue} and not has_mathematics(fields[venue]):
        del fields[venue]
    return ReferenceRecord(
        entry.key, authors, int(year[0]) if year else None, title, where, doi, entry_type, fields
    )


def _is_braced(name: str) -> bool:
    return name.startswith("{") and _closing(name) == len(name)


def _author(name: str) -> str:
    """Braces around a whole name mark an institution, and are kept."""
    return f"{{{as_plain(name)}}}" if _is_braced(name) else as_plain(name)


def venue_field(entry_type: str) -> str:
    return VENUE_OF_TYPE.get(entry_type, "howpublished")


def published_in(fields: Mapping[str, str]) -> str:
    venue = [as_plain(fields[name]) for name in VENUES if name in fields][:1]
    locators = [f"{label} {as_plain(fields[name])}" for name, label in LOCATORS.items() if name in fields]
    return ", ".join(venue + locators)


def _entry(record: ReferenceRecord) -> str:
    others = dict(record.bibtex_fields)
    if published_in(others) != record.published_in:
        others = {name: value for name, value in others.items() if name not in (*VENUES, *LOCATORS)}
        others[venue_field(record.entry_type)] = as_latex(record.published_in)
    names = split_multiple_persons_names(record.authors)
    fields = {
        "author": " and ".join(
            f"{{{as_latex(name[1:-1])}}}" if _is_braced(name) else as_latex(name) for name in names
        ),
        "title": as_latex(title) if (title := title_as_typed(record)) == record.title else title,
        "year": str(record.year or ""),
        "doi": record.doi,
    }
    if not record.title:
        others["note"] = SHORT_FORM
    # A year such as `2007a` or `in press` was kept as it came, and stands while it agrees with the record.
    if fields["year"] in others.get("year", ""):
        fields["year"] = others.get("year", "")
    fields |= {name: value for name, value in others.items() if name not in fields}
    lines = [
        f"  {name} = {value},\n" if name == "month" and value in MONTHS else f"  {name} = {{{value}}},\n"
        for name, value in fields.items()
        if value
    ]
    return f"@{record.entry_type}{{{record.key},\n{''.join(lines)}}}\n"
