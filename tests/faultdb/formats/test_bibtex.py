from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from faultdb.domain.records import ReferenceRecord
from faultdb.errors import Refusal
from faultdb.formats.bibtex import normalise_doi, read_bibtex, write_bibtex
from faultdb.published.tables import references

SAMPLE = Path(__file__).parents[4] / "shared/samples/eq_cycle_slip_rates.bib"
ENTRY = r"""
Exported for a test.
@string{jex = "Journal of "}
% @article{old, title = {Commented out}}
@ARTICLE{test-2001,
  AUTHOR = {B{\"u}rg, R. and {Rock and Soil Survey} and Ch\'{e}ry, J. and Peña, A.},
  Title = "Slip on the {San Andreas}: 50% creep
           \& more",
  journal = jex # {Examples},
  volume = 12, pages = {1--9}, month = dec, year = {2001},
  doi = {https://doi.org/10.0000/a\_b%3C4%3E},
  file = {:home/me/paper.pdf},
}
"""
RECORD = ReferenceRecord(
    "test-2001",
    "Bürg, R. and {Rock and Soil Survey} and Chéry, J. and Peña, A.",
    2001,
    "Slip on the San Andreas: 50% creep & more",
    "Journal of Examples, v. 12, p. 1–9",
    "10.0000/a_b<4>",
    "article",
    {"journal": "Journal of Examples", "volume": "12", "pages": "1--9", "month": "dec"},
)


def round_trip(records):
    return read_bibtex(write_bibtex(records).encode())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_an_entry_is_read_into_plain_text(encoding):
    assert read_bibtex(ENTRY.replace("\n", "\r\n").encode(encoding)) == [RECORD]


def test_records_survive_a_round_trip():
    records = [RECORD, *references()]
    assert round_trip(records) == records


@pytest.mark.parametrize(
    ("field", "year"), [("year={2007a}", 2007), ("year={in press}", None), ("date={2019-05}", 2019)]
)
def test_years_as_people_write_them(field, year):
    records = read_bibtex(f"@misc(k, title={{T}}, {field})".encode())
    assert records[0].year == year
    assert round_trip(records) == records


def test_an_edited_venue_wins_over_the_imported_fields():
    assert round_trip([replace(RECORD, published_in="Elsewhere, v. 2")])[0].published_in == "Elsewhere, v. 2"


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.text("ab é%&$#_{}\\~^-'`!?\"@,=", min_size=1, max_size=12).map(
        lambda text: " ".join(f"T{text}".split())
    )
)
def test_any_title_survives_a_round_trip(title):
    assert round_trip([replace(RECORD, title=title)])[0].title == title


@pytest.mark.parametrize(
    "text", ["10.0000/X1", "doi:10.0000/X1", "DOI 10.0000/X1.", "http://dx.doi.org/10.0000%2FX1"]
)
def test_dois_are_bare(text):
    assert normalise_doi(text) == "10.0000/X1"


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("@article{b, title = {Open, year = 2000}", "cannot be read"),
        ("@article{b, title = {T} year = 2000}", "comma"),
        ("@article{title = {T}}", "key"),
        ("@article{, title = {T}}", "key"),
        ("@article{a, title = {T}}", "key a is used twice"),
        ("@article{b, title = {T}, title = {U}}", "more than one title"),
        ("@article{b, title = {T}, TITLE = {U}}", "more than one title"),
        ("@article{b, year = 2000}", "b has no title"),
        ("@article{b, title = {T}, journal = jgr}", "'jgr' is neither in braces nor defined"),
        ("@article{b, title = {T}, doi = {none}}", "not a DOI"),
        ("article{b,\n title = {T}}", "belong to no entry"),
        ("article{b, title = {T}}", "belong to no entry"),
        ("@article{b, title = {T}}, year = {2000}}", "belong to no entry"),
    ],
)
def test_a_broken_entry_is_refused_with_its_line(entry, message):
    with pytest.raises(Refusal, match=f"^refs.bib, line 3.*{message}"):
        read_bibtex(f"@misc{{a, title={{A}}}}\n\n{entry}\n\n@misc{{c, title={{C}}}}".encode(), "refs.bib")


def test_a_file_of_another_kind_is_refused():
    with pytest.raises(Refusal, match="no BibTeX entries"):
        read_bibtex(b"TY  - JOUR\nTI  - A title\nER  -\n")


@pytest.mark.skipif(not SAMPLE.exists(), reason="the Zotero sample is not here")
def test_a_zotero_export():
    records = read_bibtex(SAMPLE.read_bytes())
    weldon = next(record for record in records if record.key == "weldon_wrightwood_2004")
    assert (len(records), sum(bool(record.doi) for record in records)) == (40, 32)
    assert weldon.doi == "10.1130/1052-5173(2004)014<4:WATECW>2.0.CO;2"
    assert weldon.published_in == "GSA Today, v. 14, no. 9, p. 4"
    assert round_trip(records) == records


@pytest.mark.parametrize(
    ("latex", "plain"),
    [
        (r"The {$M_w$} 7.1 rupture", "The M_w 7.1 rupture"),
        (r"$^{10}$Be and CO$_2$ at 34$^\circ$N", "¹⁰Be and CO₂ at 34°N"),
        (r"Events of $M \geq 6.7$, and $\sigma_{\mathrm{H}}$", "Events of M ≥ 6.7, and σ_H"),
        (r"\textsuperscript{14}C dates, \(\chi^2\)", "¹⁴C dates, χ²"),
    ],
)
def test_mathematics_is_shown_as_text_and_written_back_as_it_came(latex, plain):
    (record,) = read_bibtex(f"@misc{{k, title={{{latex}}}}}".encode())
    assert record.title == plain
    assert f"title = {{{latex}}}" in write_bibtex([record])
    assert round_trip([record]) == [record]
    assert "title = {Corrected}" in write_bibtex([replace(record, title="Corrected")])


def test_accents_and_dollars_are_kept():
    names = (
        r"Garc{\'\i}a, J. and {\c{S}}eng{\"o}r, A. and Erd\H{o}s, P. and {\O}stby, K. and Dvo\v{r}\'ak, A."
    )
    (record,) = read_bibtex(f"@misc{{k, author={{{names}}}, title={{Losses of $5 to $10}}}}".encode())
    assert record.authors == "García, J. and Şengör, A. and Erdős, P. and Østby, K. and Dvořák, A."
    assert record.title == "Losses of $5 to $10"
    assert round_trip([record]) == [record]


@pytest.mark.parametrize(
    ("url", "link"),
    [(r"\url{https://example.org/~a\_b?c=1%20}", "https://example.org/~a_b?c=1%20"), ("javascript:f()", "")],
)
def test_a_url_is_kept_and_is_a_link_only_to_the_web(url, link):
    (record,) = read_bibtex(f"@misc{{k, title={{T}}, url={{{url}}}}}".encode())
    assert record.link == link
    assert f"url = {{{url}}}" in write_bibtex([record])


def test_latex_that_cannot_be_read_is_kept_as_written():
    (record,) = read_bibtex(rb"@misc{k, title={Roots: \sqrt}}")
    assert record.title == r"Roots: \sqrt"


@pytest.mark.parametrize("escape", ["%00", "%0A", "%1b"])
def test_a_link_that_spells_a_control_character_is_no_doi(escape):
    entry = f"@misc{{a, title = {{A}}, doi = {{https://doi.org/10.0000/a{escape}b}}}}"
    with pytest.raises(Refusal, match=r"line 1: .* is not a DOI"):
        read_bibtex(entry.encode())
