"""Importing a file of faults into a draft, as one changeset."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from django.db import transaction

from faultdb.domain.fields import SECTION_FIELDS
from faultdb.domain.records import Document, SectionRecord
from faultdb.domain.values import name_key
from faultdb.errors import Refusal
from faultdb.faults.authors import CURATE, Author
from faultdb.faults.import_report import Entry, ImportReport, notes_on
from faultdb.faults.matching import known_elsewhere
from faultdb.faults.models import Changeset, ImportedFile, Revision, Version
from faultdb.faults.models.imports import COPY_OF
from faultdb.faults.near_names import Choices, Offer, Unsettled, matched
from faultdb.faults.selectors.sections import as_records, revisions
from faultdb.faults.selectors.states import find_editable
from faultdb.faults.services.changesets import check_text, lock_history
from faultdb.faults.services.drafts import PendingChange, fork
from faultdb.faults.services.exported_models import ModelImport, sources_missed
from faultdb.faults.services.import_updates import update
from faultdb.faults.services.mappings import given, save_options, with_mapping
from faultdb.faults.services.restoring import restored, retirements
from faultdb.faults.services.sections import OWN_SOURCE_FIELDS, added
from faultdb.faults.subsections import already_joined, as_held
from faultdb.formats.reading import Incoming, Problem, Reading, ReadOptions, Upload, read_faults
from faultdb.formats.reading.notes import warning
from hazard.recipes.registry import PARENTLESS_RECIPE

NEAR = 5.0  # degrees


class MovedOn(Refusal):
    """An import whose preview was of an earlier state of the draft."""


def is_new_draft(name: str) -> bool:
    slug = name.strip().lower()
    return "@" not in name and not (name.isprintable() and Version.objects.filter(slug=slug).exists())


def import_file(
    draft_name: str,
    upload: Upload,
    *,
    author: Author,
    reason: str = "",
    cite: Sequence[str] = (),
    options: ReadOptions | None = None,
    mapping: str = "",
    save_mapping: str = "",
    skip_invalid: bool = False,
    dry_run: bool = False,
    based_on: int | None = None,
    keep_stored: bool = False,
    match: Sequence[str] = (),
    near_names: str = "",
    must_answer: bool = False,
) -> ImportReport:
    """Add and update the sections that a file holds, in a draft that is made if it is new.

    Refused whole if a record is malformed, unless those are to be skipped; and if `based_on`, the changeset
    that a preview saw, is no longer the draft's last (0 if there was no draft). A dry run is refused alike,
    and stores nothing. A record whose name nearly matches a section's is skipped, or with `must_answer`
    refused, unless `match` (each NAME=SLUG) or `near_names` answers for it. With `keep_stored`, a blank
    cell erases nothing.
    """
    author.require(CURATE)
    for label, text in (("file's name", upload.name), ("draft's name", draft_name), ("reason", reason)):
        check_text(label, text)
    options = options or ReadOptions()
    options = with_mapping(mapping, options) if mapping else options
    settings = given(options)
    reading = read_faults(upload, options)  # before the lock, which other writers wait for
    with transaction.atomic():
        draft, base = _open_draft(draft_name, author, reading)
        pending = PendingChange(draft, author, reason.strip() or f"Imported {upload.name}.", cite)
        if based_on not in (None, base or 0):
            raise MovedOn(f"{draft} has changed since the preview. Preview it again.")
        entries, problems, offers = _gather(pending, reading, Choices.typed(match, near_names), keep_stored)
        unanswered = [offer for offer in offers if offer.choice is None]
        # With no traces it could never have been a new section, and was always refused.
        excused = len(unanswered) if reading.has_traces and not must_answer else 0
        if len(problems) > excused and not (skip_invalid and entries):
            raise Unsettled(upload.name, problems, reading.columns, bool(entries), offers)
        reading.notes.extend(offer.warning() for offer in unanswered)
        if save_mapping:
            save_options(save_mapping, options, author=author)
        changeset = pending.commit().changeset if pending.sections and not dry_run else None
        if changeset:
            # A copy shares the region and the known limits of the published model behind its original.
            if base is None and (file := reading.model) and file.is_whole and file.model.line:
                settings[COPY_OF] = file.model.line
            _record_file(changeset, upload, reading, settings, problems)
        transaction.set_rollback(dry_run)
    return ImportReport(upload.name, draft.slug, base, reading, entries, problems, changeset, offers)


def _open_draft(name: str, author: Author, reading: Reading) -> tuple[Version, int | None]:
    """The draft and its last changeset, which is None if the draft is made now."""
    lock_history()
    if is_new_draft(name):
        recipe = (reading.model and reading.model.model.recipe) or PARENTLESS_RECIPE
        return fork(None, name, author=author, recipe=recipe), None
    state = find_editable(name)
    return state.version, state.changeset


def _record_file(
    changeset: Changeset, upload: Upload, reading: Reading, options: Document, skipped: list[Problem]
) -> None:
    ImportedFile.objects.create(
        changeset=changeset,
        name=upload.name,
        sha256=upload.digest,
        size=upload.size,
        format=reading.format,
        columns=reading.columns,
        options=options,
        skipped=[str(problem) for problem in skipped],
    )


def _gather(
    pending: PendingChange, reading: Reading, choices: Choices, keep_stored: bool
) -> tuple[list[Entry], list[Problem], list[Offer]]:
    present = as_records(revisions(pending.state).order_by("section_id"))
    retired = retirements(pending.state)
    held = {*retired, *(record.slug for record in present)}
    model = ModelImport(pending, reading, held) if reading.model else None
    matches, offers, records = matched(as_held(reading.sections, present), present, choices)
    unanswered = {offer.index: offer for offer in offers if offer.choice is None}
    namesakes = defaultdict(list)
    for record in present:
        namesakes[name_key(record.values["name"])].append(record.slug)
    pending.taken_slugs.update(each.record.slug for each in records)
    new = {i: each for i, each in enumerate(records) if i not in matches and not each.record.slug}
    joined = already_joined(new, present)
    in_use = {record.slug for record in (*present, *(each.record for each in records))}
    slugs = known_elsewhere(new, _named({each.label for each in new.values()}, in_use))
    reading.notes.extend(_far_from(present, records))
    entries, problems = [], list(reading.problems)
    for index, incoming in enumerate(records):
        pending.notices = []
        if index in slugs:
            incoming = replace(incoming, record=replace(incoming.record, slug=slugs[index]))
        try:
            if index in matches:
                entries.append(update(pending, matches[index], incoming, keep_stored))
            elif model and (slug := incoming.record.slug) in model.arriving:
                entry = update(pending, model.file.sections[slug], incoming, keep_stored)
                entries.append(replace(entry, action="added"))
            elif incoming.record.slug in retired:
                entries.append(_bring_back(pending, incoming, retired[incoming.record.slug], keep_stored))
            elif index in joined and index not in unanswered:
                raise Refusal(
                    f"the draft has it already, joined into {joined[index]}, so it would count twice. Give "
                    f"all the subsections, with no --column parent=, or retire {joined[index]} first"
                )
            elif index in unanswered:
                problems.append(unanswered[index].problem(incoming.place))
            else:
                entries.append(_add(pending, incoming, reading, namesakes[name_key(incoming.label)][:10]))
        except Refusal as refusal:
            causes = getattr(refusal, "problems", [("", "", str(refusal).rstrip("."))])
            problems += [Problem(incoming.place, incoming.label, name, cause) for _, name, cause in causes]
    if model:
        model.cite({e.slug: SECTION_FIELDS if e.action == "added" else e.fields for e in entries})
    reading.notes.extend(model.notes() if model else sources_missed(pending, reading, held))
    return entries, problems, offers


def _named(names: set[str], in_use: set[str]) -> Iterator[SectionRecord]:
    """The traces that sections outside the draft have had under these names."""
    rows = Revision.objects.filter(name__in=names, trace__isnull=False).select_related("section")
    for row in rows.only("name", "trace", "section__slug").order_by("section_id"):
        if row.section.slug not in in_use:
            yield SectionRecord(row.section.slug, {"name": row.name, "trace": row.trace_points})


def _far_from(present: Sequence[SectionRecord], incoming: Sequence[Incoming]) -> Iterator[str]:
    """A whole file with its minus signs lost, or its axes swapped, has no impossible value to show it."""
    ours, theirs = (
        np.array([trace[0] for record in records if (trace := record.values.get("trace"))])
        for records in (present, [each.record for each in incoming])
    )
    if not len(ours) or not len(theirs):
        return
    low, high = ours.min(axis=0) - NEAR, ours.max(axis=0) + NEAR

    def any_near(points: np.ndarray) -> bool:
        return bool(((points > low) & (points < high)).all(axis=1).any())

    if not any_near(theirs):
        hint = " The minus signs of the longitudes look lost." * any_near(
            theirs * (-1, 1)
        ) or " Latitude and longitude look swapped: --latitude-first." * any_near(theirs[:, ::-1])
        yield warning("Far from the draft", f"No trace lies near the draft's own faults.{hint}")


def _add(pending: PendingChange, incoming: Incoming, reading: Reading, namesakes: list[str]) -> Entry:
    record, listed = incoming.record, ", ".join(namesakes)
    if not reading.has_traces and namesakes:
        raise Refusal(
            f"its name does not tell which section it is ({listed}); add a column of slugs"
            if len(namesakes) > 1 or record.slug
            else f"the file has this name twice, so both would update {listed}; keep one"
        )
    if not reading.has_traces:
        raise Refusal(
            f"{pending.state.version} has no such section, and a new one needs a trace; "
            "name its column with --column trace=HEADING"
        )
    if namesakes:
        text = f"It is kept apart from {listed}, of the same name. A slug column would match it."
        pending.notices.append(warning("Added beside a section of the same name", text))
    if "name" not in record.values:
        pending.notices.append("The file gives it no name.")
    # A slug from the file is the section's identity in other versions, unless a source here has it.
    slug = record.slug if record.slug not in ("", "add") and record.slug not in pending.sources else ""
    slug = slug or pending.new_slug(incoming.label)
    origins = {name: origin for name, origin in record.origins.items() if record.values.get(name) is not None}
    made = added(pending, replace(record, slug=slug, values={**record.values, "name": incoming.label}))
    # What the file lacks stays empty, though the recipe has a magnitude and a recurrence for it.
    values = {**made.values, **{name: record.values.get(name) for name in OWN_SOURCE_FIELDS}}
    pending.sections[slug] = made = replace(made, values=values, origins=origins)
    return Entry(incoming.place, slug, incoming.label, "added", notes_on(incoming, made, pending.notices))


def _bring_back(
    pending: PendingChange, incoming: Incoming, retired_in: Changeset, keep_stored: bool
) -> Entry:
    """The file's values are an edit of the section as it was when the draft retired it."""
    slug = incoming.record.slug
    with pending.sources_kept_on_refusal():
        before = restored(pending, slug, retired_in)
        erased = update(pending, before, incoming, keep_stored).erased
    record = pending.sections.setdefault(slug, before)
    notes = notes_on(incoming, record, pending.notices)
    return Entry(incoming.place, slug, record.values["name"], "added", notes, erased=erased)
