"""A table in the manner of Appendix A of Petersen and others (1996), with its bibliography, as one page."""

from html import escape
from urllib.parse import quote

from faultdb.domain.records import ReferenceRecord, SectionRecord
from faultdb.formats.writing.dataset import UNITS, Dataset

HEADINGS = {
    "fault_class": "Class",
    "length": "Length (km)",
    "slip_rate": "Slip rate (mm/yr)",
    "slip_rate_rank": "Rank",
    "magnitude": "Mmax",
    "recurrence": "Recurrence (years)",
    "width": "Down-dip width (km)",
    "upper_depth": "Top (km)",
    "lower_depth": "Bottom (km)",
    "rake": "Rake",
    "dip": "Dip",
    "dip_azimuth": "Dip azimuth",
}
DECIMALS = {"length": 0, "width": 0, "recurrence": 0, "dip_azimuth": 0, "magnitude": 2}
STYLE = """
@page { size: landscape; margin: 12mm }
body { font: 10pt/1.3 Georgia, serif; margin: 1.5em }
table { border-collapse: collapse; font-size: 8.5pt; width: 100% }
th, td { border-bottom: 1px solid #bbb; padding: 3px 5px; text-align: right; vertical-align: top }
thead th { border-bottom: 2px solid; vertical-align: bottom }
td:not(:last-child) { white-space: nowrap }
tr > :first-child, tr > :last-child { text-align: left }
tr { break-inside: avoid }
li { margin-bottom: .3em }
"""


def _cell(name: str, cells: dict[str, object]) -> str:
    value = cells[name]
    if not isinstance(value, float):
        return escape(str(value or ""))
    text = f"{round(value, DECIMALS.get(name, 4)):,.10g}"
    if name == "slip_rate" and None not in (cells["slip_rate_min"], cells["slip_rate_max"]):
        text += f" ({_cell('slip_rate_min', cells)}–{_cell('slip_rate_max', cells)})"
    return text


def _row(dataset: Dataset, record: SectionRecord) -> str:
    cells, trace = dataset.cells(record), record.values.get("trace")
    ends = sorted((trace[0], trace[-1]), key=lambda point: -point[1]) if trace else ()
    cited: dict[str, list[str]] = {}
    for citation in record.citations:
        cited.setdefault(citation.reference, []).extend(citation.fields)
    links = [
        f'<a href="#{quote(key)}">{escape(dataset.labels.get(key, key))}</a>'
        + (f" [{', '.join(dict.fromkeys(fields)).replace('_', ' ')}]" if 0 < len(fields) <= 3 else "")
        for key, fields in cited.items()
    ]
    name = escape(f"{cells['name']} ({cells['style']})" if cells["style"] else cells["name"])
    columns = [
        *(_cell(name, cells) for name in HEADINGS),
        "<br>".join(f"{lon:.2f}, {lat:.2f}" for lon, lat in ends),
        " ".join([escape(record.notes), "; ".join(links)]),
    ]
    return f'<tr><th scope="row">{name}</th>{"".join(f"<td>{column}</td>" for column in columns)}</tr>'


def _entry(reference: ReferenceRecord, correction: str | None) -> str:
    authors = reference.authors.replace("{", "").replace("}", "")
    parts = (authors, str(reference.year or "undated"), reference.title, reference.published_in)
    doi = f' <a href="https://doi.org/{quote(reference.doi)}">doi:{escape(reference.doi)}</a>'
    text = escape(", ".join(filter(None, parts)).rstrip("."))
    url = escape(reference.url)
    after = [
        doi if reference.doi else "",
        f' <a href="{url}">{url}</a>' if reference.link else url and f" {url}",
        f" <em>[{escape(correction)}]</em>" if correction else "",
    ]
    return f'<li id="{escape(reference.key)}">{text}.{"".join(after)}</li>'


def write_appendix(dataset: Dataset) -> bytes:
    headings = (
        "Fault section (style)",
        *HEADINGS.values(),
        "North and south ends",
        "Comments and references",
    )
    sections = sorted(dataset.sections, key=lambda r: (r.values.get("fault_class") or "Z", r.values["name"]))
    references = sorted(dataset.references, key=lambda r: (r.authors.strip("{").casefold(), r.year or 0))
    title = escape(f"Fault parameters: {dataset.title}")
    lines = [
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title><style>{STYLE}</style>',
        f"<h1>{title}</h1>",
        f"<p>Units: {UNITS}. An empty cell is unknown. Length and width are derived from the trace, dip and "
        "depths. A slip rate is well (W), moderately (M) or poorly (P) constrained, or unconstrained (U)."
        "</p>",
        "<table><thead><tr>",
        *(f"<th>{heading}</th>" for heading in headings),
        "</tr></thead><tbody>",
        *(_row(dataset, record) for record in sections),
        "</tbody></table><h2>References</h2><ul>",
        *(_entry(reference, dataset.corrections.get(reference.key)) for reference in references),
        "</ul></html>\n",
    ]
    return "\n".join(lines).encode()
