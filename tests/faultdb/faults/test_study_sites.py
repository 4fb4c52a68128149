import io

import pytest
from django.core.files import File
from django.core.files.base import ContentFile
from django.core.management import CommandError

from faultdb.checks.cases import Case
from faultdb.checks.comparisons.evidence import compare
from faultdb.checks.field_data import net_slip_range, sites_on
from faultdb.checks.services import set_slip_rate_from_offset
from faultdb.errors import Refusal
from faultdb.faults.attachments import MAX_ATTACHMENT_BYTES, download_attachment, safe_name
from faultdb.faults.models import Attachment
from faultdb.faults.selectors.diff import diff
from faultdb.faults.selectors.evidence import find_site, placed_sites
from faultdb.faults.selectors.findings import findings
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import find_state, head
from faultdb.faults.selectors.study_sites import study_sites
from faultdb.faults.services.drafts import fork
from faultdb.faults.services.merging import merge
from faultdb.faults.services.segmentation import merge_sections, split_section
from faultdb.faults.services.study_sites import SiteEdit, SiteOutdated, edit_study_site, retire_study_site
from faultdb.faults.services.undo import undo
from faultdb.operations.integrity import damage
from tests.faultdb.faults.sites import WHY, add_site
from tests.faultdb.faults.test_seals import behind_the_triggers


def edit(draft, site="trench", **values):
    return edit_study_site(draft, SiteEdit(site, values), **WHY)


def checked(draft, kind="slip-rate"):
    sections = {row.section.slug: row.as_section() for row in revisions(head(draft))}
    return {site.name: site for site in sites_on(head(draft), sections, kind)}


def test_a_site_forks_and_its_past_stays(draft, author):
    added = add_site(draft, offset=3.0, reference="CAO2003").changeset
    child = fork(head(draft), "child", author=author)
    edit(draft, offset=4.0)
    retire_study_site(child, "Trench", **WHY)
    assert [c.reference.key for c in added.citations.all()] == ["cao2003"]
    assert study_sites(find_state(f"draft@{added.number}"))["trench"].offset == 3
    assert (study_sites(head(draft))["trench"].offset, study_sites(head(child))) == (4, {})
    add_site(child)
    assert list(study_sites(head(child))) == ["trench-2"]


def test_a_published_site_is_edited_in_the_draft_alone(db, author):
    published = find_state("fm3.1")
    draft, before = fork(published, "draft", author=author), study_sites(published)
    assert (len(before), before["lundy-canyon"].age_max) == (249, 20_000)
    edit(draft, "grapevine-canyon--2", slip_rate=0.5)  # whose ages are printed in the wrong order
    retired = retire_study_site(draft, "compton", **WHY).changeset
    changes = {each.site.key: (each.change, each.fields) for each in diff(published, head(draft)).study_sites}
    assert changes == {
        "compton": ("removed", {}),
        "grapevine-canyon--2": ("changed", {"slip_rate": (0.2, 0.5)}),
    }
    assert "Compton" not in checked(draft, "paleoseismic")
    undo(draft, retired, **WHY)
    assert study_sites(head(draft))["compton"] == before["compton"]
    assert study_sites(published) == before


def test_undo_keeps_later_changes_to_other_values(draft):
    added, aged = add_site(draft).changeset, edit(draft, age=900.0).changeset
    moved = edit(draft, offset=2.0).changeset
    undo(draft, aged, **WHY)
    site = find_site(head(draft), "trench")
    assert (site.age, site.offset) == (None, 2)
    with pytest.raises(Refusal, match="The study site Trench was changed again"):
        undo(draft, added, **WHY)
    undo(draft, moved, **WHY)
    undo(draft, added, **WHY)
    assert diff(find_state("1996"), head(draft)).is_empty


def test_only_a_change_to_the_same_value_is_outdated(draft):
    read = add_site(draft).changeset.number
    edit(draft, age=900.0)
    edit_study_site(draft, SiteEdit("trench", {"offset": 2.0}, based_on=read), **WHY)
    with pytest.raises(SiteOutdated, match="age was none and is now 900 years"):
        edit_study_site(draft, SiteEdit("trench", {"age": 800.0}, based_on=read), **WHY)
    with pytest.raises(SiteOutdated):
        retire_study_site(draft, "trench", read, **WHY)


def test_a_site_follows_its_section(draft):
    add_site(draft)
    add_site(draft, name="West", location=(-118.2, 34.12))

    def sections():
        return [site.section for site in placed_sites(head(draft)).values()]

    split = split_section(draft, "raymond", (-118.1, 34.125), based_on=None, **WHY).changeset
    assert sections() == ["raymond-east", "raymond-west"]
    undo(draft, split, **WHY)
    assert sections() == ["raymond", "raymond"]
    merge_sections(draft, {"raymond": None, "hollywood": None}, "Both", **WHY)
    joined = head(draft)
    edit(draft, age=900.0)
    assert [list(each.fields) for each in diff(joined, head(draft)).study_sites] == [["age"]]
    assert sections() == ["both", "both"]


def test_a_merge_keeps_both_sides_files_and_follows_the_others_split(draft, author):
    add_site(draft)
    other = fork(head(draft), "other", author=author)
    for version in (draft, other):
        edit_study_site(
            version, SiteEdit("trench", attach=[ContentFile(version.slug.encode(), "log.pdf")]), **WHY
        )
    split_section(other, "raymond", (-118.1, 34.125), based_on=None, **WHY)
    merge([head(other)], draft, **WHY)
    edit(draft, age=900.0)
    site = find_site(head(draft), "trench")
    assert site.section == "raymond-east"
    assert {download_attachment(site, file.name).content for file in site.attachments} == {b"draft", b"other"}


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"name": ""}, "name is empty"),
        ({"location": (34.1, -118.1)}, "look swapped"),
        ({"age": float("nan")}, "age is nan"),
        ({"offset": 3.0, "offset_max": 2.0}, "must not exceed offset_max"),
        ({"supports": "colour"}, "supports is 'colour'"),
        ({"section": "Raymund"}, "no section 'Raymund'"),
        ({"reference": "nobody"}, "no reference 'nobody'"),
        ({"key": "mine"}, "no field 'key'"),
        ({"notes": "\x00"}, "not text"),
        ({"attach": [ContentFile(b"1", "a.txt"), ContentFile(b"2", "a.txt")]}, "another file called a.txt"),
        ({"attach": [ContentFile(b"", "a.txt")]}, "a.txt is empty"),
    ],
)
def test_bad_input_stores_nothing(draft, values, cause):
    with pytest.raises(Refusal, match=cause):
        add_site(draft, **values)
    assert (draft.changesets.count(), Attachment.objects.count()) == (1, 0)


def test_a_large_file_is_refused_unread(draft):
    file = File(unread := io.BytesIO(b"log"), "log.tif")
    file.size = MAX_ATTACHMENT_BYTES + 1
    with pytest.raises(Refusal, match=r"log\.tif is larger than 25 MB"):
        add_site(draft, [file])
    assert unread.tell() == 0


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("../C:\\logs\\Cañada 1.pdf", "Cañada 1.pdf"),
        ('a"\r\n;\u202e.svg', "a_____.svg"),
        ("..", "attachment"),
    ],
)
def test_a_file_name_is_made_safe(given, kept):
    assert safe_name(given) == kept


def test_sites_are_sealed_and_files_are_stored_once_and_verified(draft):
    number = add_site(draft, [ContentFile(b"log", "a.txt"), ContentFile(b"log", "b.txt")]).changeset.number
    digest = Attachment.objects.get().digest
    assert damage() == []
    behind_the_triggers("UPDATE faults_studysiteentry SET offset_m = 1")
    behind_the_triggers("UPDATE faults_attachment SET data = 'other'")
    assert damage() == [
        f"{what} does not match its hash." for what in (f"Changeset {number}", f"Attachment {digest}")
    ]
    behind_the_triggers("DELETE FROM faults_attachment")
    assert "Study site trench has lost an attachment." in damage()


def test_the_model_checks_read_a_curators_site(draft):
    add_site(draft, slip_rate_min=4.0, slip_rate_max=6.0, component="net")
    sites = checked(draft)
    assert (sites["Trench"].section.slug, net_slip_range(sites["Trench"])) == ("raymond", (4, 6))
    assert len(sites) > 100  # UCERF3's serve too
    add_site(draft, name="Pit", kind="paleoseismic", recurrence_min=10.0, recurrence_max=20.0)
    add_site(draft, name="Undated", kind="paleoseismic")
    flagged = " ".join(flag.message for flag in compare(Case.of((head(draft),))).flags)
    assert "the trench allows 10 to 20 years" in flagged
    assert "Raymond slips 0.5 mm/yr, far from its geologic sites" in flagged


def test_a_rate_from_an_offset_needs_a_citation(draft):
    def warned():
        return {f.field for f in findings(head(draft), only_changes=True) if "cites no" in f.message}

    set_slip_rate_from_offset(draft, "raymond", 3, 2000, 1, **WHY)
    assert warned() == {"slip_rate", "slip_rate_min", "slip_rate_max"}
    set_slip_rate_from_offset(draft, "raymond", 3, 2000, 1, cite=["cao2003"], **WHY)
    assert warned() == set()


def test_the_commands(faultdb, draft, tmp_path):
    (log := tmp_path / "log.pdf").write_bytes(b"log")
    why = ("--reason", "A test")
    given = ("name=Trench", "section=raymond", "location=-118.06,34.14", "offset=3")
    assert faultdb.json("add_study_site", "draft", *given, "--attach", log, *why)["key"] == "trench"
    assert "log.pdf" in faultdb("diff", "1996", "draft")
    faultdb("edit_study_site", "draft", "Trench", "offset=", "age=900", "--detach", "log.pdf", *why)
    (change,) = faultdb.json("diff", f"draft@{head(draft).changeset - 1}", "draft")["study_sites"]
    assert (change["fields"]["offset"], change["fields"]["attachments"][0][0]["size"]) == ([3, None], 3)
    (site,) = faultdb.json("study_sites", "draft", "--section", "Raymond")
    assert (site["offset"], site["age"], site["attachments"]) == (None, 900, [])
    with pytest.raises(CommandError, match=r"missing\.pdf cannot be read"):
        faultdb("edit_study_site", "draft", "trench", "--attach", tmp_path / "missing.pdf", *why)
    faultdb("edit_study_site", "draft", "trench", "--retire", *why)
    measured = ("--offset", 3, "--age", 2000, "--site", "Fan", "--at=-118.06,34.14")
    faultdb("slip_rate", "draft", "raymond", *measured, *why)
    assert "Slip rate 1.5 mm/yr; offset 3 m; age 2,000 years" in faultdb("study_sites", "draft")
    lacking = {row["slug"]: row["uncited"] for row in faultdb.json("sections", "draft", "--uncited")}
    assert lacking["raymond"] == ["slip_rate"]
    assert "hollywood" not in lacking
