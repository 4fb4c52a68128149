"""Adding, editing and retiring the study sites of a draft, with their files."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count
from math import inf
from typing import Unpack

from django.core.files import File
from django.db import transaction

from faultdb.domain.records import AttachmentRecord, Document, StudySiteRecord
from faultdb.domain.study_sites import (
    REQUIRED,
    changed_site_fields,
    check_site_field,
    impossible_site_values,
    site_text,
)
from faultdb.errors import Refusal, nearest
from faultdb.faults.attachments import MAX_ATTACHMENTS, store_attachment
from faultdb.faults.authors import Authorship
from faultdb.faults.models import StudySite, StudySiteEntry, Version
from faultdb.faults.models.privacy import read_by
from faultdb.faults.selectors.evidence import find_site, km_from, placed_sites
from faultdb.faults.selectors.references import find_reference
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import find_state
from faultdb.faults.selectors.study_sites import key_stem, study_sites
from faultdb.faults.services.changesets import Impossible, Outcome, check_text
from faultdb.faults.services.drafts import PendingChange

FAR_KM = 15.0  # from its section's trace


class SiteOutdated(Refusal):
    """A write to values of a site that someone has changed since the writer read them."""


@dataclass(frozen=True)
class SiteEdit:
    """`based_on` is the draft's changeset as of which the writer read the site."""

    site: str
    values: Document = field(default_factory=dict)
    attach: Sequence[File] = ()
    detach: Sequence[str] = ()
    based_on: int | None = None


def _new_key(name: str) -> str:
    """Keys last across all versions, so two drafts that each add a `Trench 1` merge without a conflict."""
    with read_by(None):
        taken = {"add", *StudySiteEntry.objects.values_list("key", flat=True)}
    taken |= set(map(key_stem, StudySite.objects.values_list("name", flat=True)))
    stem = key_stem(name)
    return next(key for key in chain([stem], (f"{stem}-{n}" for n in count(2))) if key not in taken)


def _checked(pending: PendingChange, site: StudySiteRecord, given: Collection[str]) -> StudySiteRecord:
    """The site with its section's slug and its paper's key, if the `given` fields are possible."""
    check_text("note", site.notes)
    if problems := list(impossible_site_values(site, given)):
        label = site.name if all(field != "name" for field, _ in problems) else "The study site"
        raise Impossible([(label, field, cause) for field, cause in problems])
    if "section" in given or "location" in given:
        revision = find_revision(pending.state, site.section)
        site = replace(site, section=revision.section.slug)
        if FAR_KM < (away := km_from(site, revision)) < inf:
            pending.notices.append(f"{site.name} is {away:,.0f} km from the trace of {revision.name}.")
    if "reference" in given and site.reference:
        site = replace(site, reference=find_reference(site.reference).key)
        pending.references = list(dict.fromkeys([*pending.references, site.reference]))
    if site.slip_rate is not None and not site.component and {"slip_rate", "component"} & set(given):
        pending.notices.append(
            f"{site.name} names no component of slip, so the model checks leave its rate out."
        )
    return site


def _attachments(
    site: StudySiteRecord, attach: Sequence[File], detach: Sequence[str]
) -> tuple[AttachmentRecord, ...]:
    files = {file.name: file for file in site.attachments}
    for name in dict.fromkeys(detach):
        if files.pop(name, None) is None:
            raise Refusal(f"{site.name} has no attachment '{name}'. {nearest(name, files)}")
    if len(files) + len(attach) > MAX_ATTACHMENTS:
        raise Refusal(
            f"{site.name} would have {len(files) + len(attach)} attachments; it may have {MAX_ATTACHMENTS}."
        )
    for file in map(store_attachment, attach):
        if files.setdefault(file.name, file) != file:
            raise Refusal(
                f"{site.name} has another file called {file.name}. Remove that one, or rename this."
            )
    return tuple(files[name] for name in sorted(files))


def new_site(pending: PendingChange, values: Document, attach: Sequence[File] = ()) -> StudySiteRecord:
    """Unless it names its paper, that is the first that the change cites."""
    for name in values:
        check_site_field(name)
    assumed: Document = {"name": "", "location": None, "section": ""}
    assumed["supports"] = "recurrence" if values.get("kind") == "paleoseismic" else "slip_rate"
    site = StudySiteRecord(_new_key(values.get("name", "")), **assumed | values)
    site = replace(site, reference=site.reference or next(iter(pending.references), ""))
    site = _checked(pending, site, dict.fromkeys([*REQUIRED, *values, "reference"]))
    if not site.reference:
        pending.notices.append(f"The study site {site.name} names no paper.")
    return replace(site, attachments=_attachments(site, attach, ()))


@transaction.atomic
def add_study_site(
    draft: Version, values: Document, attach: Sequence[File] = (), **why: Unpack[Authorship]
) -> Outcome:
    pending = PendingChange(draft, **why)
    pending.study_sites.append(new_site(pending, values, attach))
    return pending.commit()


def _check_unchanged(
    pending: PendingChange,
    site: StudySiteRecord,
    based_on: int | None,
    written: Collection[str] | None = None,
) -> None:
    """Others' changes to fields that are not `written` are simply kept. None stands for every field."""
    if based_on is None or based_on == pending.state.changeset:
        return
    seen = placed_sites(find_state(f"{pending.state.version.slug}@{based_on}")).get(site.key)
    if seen is None:
        raise SiteOutdated(f"{site.name} was not in {pending.state.version} as of changeset {based_on}.")
    if changes := [
        f"{name} was {site_text(name, old)} and is now {site_text(name, new)}."
        for name, (old, new) in changed_site_fields(seen, site).items()
        if written is None or name in written
    ]:
        raise SiteOutdated(
            f"{site.name} has changed since you read it: {' '.join(changes)} Nothing was saved."
        )


@transaction.atomic
def edit_study_site(draft: Version, edit: SiteEdit, **why: Unpack[Authorship]) -> Outcome:
    pending = PendingChange(draft, **why)
    for name in edit.values:
        check_site_field(name)
    before = find_site(pending.state, edit.site)
    given = changed_site_fields(before, after := replace(before, **edit.values))
    _check_unchanged(pending, before, edit.based_on, [*given, *["attachments"] * bool(edit.detach)])
    after = replace(
        _checked(pending, after, given), attachments=_attachments(before, edit.attach, edit.detach)
    )
    if after == before:
        raise Refusal("Nothing would change: every value given is the present one.")
    if (
        after.section == before.section
    ):  # following a split is no edit, so the section stays as it was written
        after = replace(after, section=study_sites(pending.state)[after.key].section)
    pending.study_sites.append(after)
    return pending.commit()


@transaction.atomic
def retire_study_site(
    draft: Version, name: str, based_on: int | None = None, **why: Unpack[Authorship]
) -> Outcome:
    pending = PendingChange(draft, **why)
    site = find_site(pending.state, name)
    _check_unchanged(pending, site, based_on)
    pending.study_sites.append(replace(study_sites(pending.state)[site.key], is_retired=True))
    return pending.commit()


def written_site(outcome: Outcome) -> str:
    """The key of the one site that a write of this module stored."""
    return outcome.changeset.study_site_entries.get().key
