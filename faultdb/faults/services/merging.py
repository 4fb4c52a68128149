"""Merging a version into a draft, and bringing a draft up to date with its line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction

from faultdb.domain.records import Document
from faultdb.errors import Refusal, nearest
from faultdb.faults.authors import CURATE, PUBLISH, Author
from faultdb.faults.merging.conflicts import Choices, Conflict, Side
from faultdb.faults.merging.differences import applied_changes, changed_records, entries
from faultdb.faults.merging.snapshots import snapshot, united
from faultdb.faults.merging.sources import content
from faultdb.faults.merging.states import Merged, merge_states
from faultdb.faults.models import Changeset, Version
from faultdb.faults.selectors.diff import reversed_link
from faultdb.faults.selectors.lines import holds, left_out, line_head, line_of
from faultdb.faults.selectors.states import State, head
from faultdb.faults.services.changesets import lock_history
from faultdb.faults.services.drafts import PendingChange, check_shareable


@dataclass
class MergeReport:
    """`changesets` is empty after a dry run, while there are `conflicts`, and if there was nothing to take.

    `applied` has the fields that change in the draft, by slug. `based_on` is the draft's changeset before.
    """

    draft: Version
    based_on: int
    taken_in: list[State] = field(default_factory=list)
    applied: dict[str, list[str]] = field(default_factory=dict)
    conflicts: list[Conflict] = field(default_factory=list)
    settled: list[tuple[Conflict, Side]] = field(default_factory=list)
    changesets: list[Changeset] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def document(self) -> Document:
        return {
            "version": self.draft.slug,
            "based_on": self.based_on,
            "changeset": self.changesets[-1].number if self.changesets else None,
            "applied": [{"slug": slug, "fields": fields} for slug, fields in self.applied.items()],
            "conflicts": [conflict.document() for conflict in self.conflicts],
            "notices": self.notices,
        }


@transaction.atomic
def merge(
    versions: Sequence[State],
    draft: Version,
    take: Mapping[str, Side] | None = None,
    *,
    author: Author,
    reason: str = "",
    cite: Sequence[str] = (),
    based_on: int | None = None,
    dry_run: bool = False,
) -> MergeReport:
    """Take in what each of the versions has changed, in turn. Nothing is stored while a conflict is open."""
    lock_history()
    report = MergeReport(draft, head(draft).changeset)
    if based_on not in (None, report.based_on):
        raise Refusal(f"{draft} has changed since you looked, and is now {head(draft)}. Nothing was saved.")
    unused = set(Choices(take).take)
    for theirs in versions:
        choices = Choices(take)
        _merge_one(
            PendingChange(draft, author, reason.strip() or f"Merged {theirs}.", cite), theirs, choices, report
        )
        unused &= choices.unused
        if report.conflicts:
            break
    if unused and report.taken_in and not (report.conflicts and theirs != versions[-1]):
        known = [conflict.key for conflict in (*report.conflicts, *(each for each, _ in report.settled))]
        hint = nearest(min(unused), known) or "This merge has none."
        raise Refusal(f"There is no conflict '{min(unused)}' in which to take a side. {hint}")
    if dry_run or report.conflicts:
        transaction.set_rollback(True)
        report.changesets.clear()
    return report


def updates_for(state: State) -> list[State]:
    """What to merge so that the state is up to date: its line's head, and any erratum that the head lacks."""
    missing = left_out(state)
    return [
        each for each in missing[:-1] if each.version.is_loaded and not holds(missing[-1], each)
    ] + missing[-1:]


@transaction.atomic
def update(
    versions: Sequence[State], draft: Version, take: Mapping[str, Side], *, author: Author, **how: Any
) -> MergeReport:
    """Merge publications of its line into a draft, which may be in review and then stays so.

    A reviewer may do that too, but only a curator settles a conflict.
    """
    lock_history()
    draft.refresh_from_db(fields=["status"])
    is_in_review = draft.status == Version.Status.IN_REVIEW
    author.require(*((CURATE, PUBLISH) if is_in_review and not take else (CURATE,)))
    if unpublished := [state for state in versions if state.version.status != Version.Status.PUBLISHED]:
        raise Refusal(f"{unpublished[0].version} is not published, so it is merged and is not an update.")
    in_review = Version.objects.filter(pk=draft.pk) if is_in_review else Version.objects.none()
    in_review.update(status=Version.Status.DRAFT)
    report = merge(versions, draft, take, author=Author(author.name), **how)
    in_review.update(status=Version.Status.IN_REVIEW)
    draft.refresh_from_db(fields=["status"])
    return report


def _merge_one(pending: PendingChange, theirs: State, choices: Choices, report: MergeReport) -> None:
    ours = pending.state
    _check_mergeable(ours, theirs)
    merged = merge_states(ours, theirs, choices)
    # While a conflict is open, the report has what the rest of the merge would do.
    rest = Choices(choices.take | {conflict.key: "ours" for conflict in choices.unsettled})
    result = merge_states(ours, theirs, rest).result if choices.unsettled else merged.result
    applied = applied_changes(merged.states.ours, result)
    if holds(ours, theirs) and not (applied or choices.conflicts):
        report.notices.append(f"{ours.version} already holds all of {theirs}.")
        return
    report.taken_in.append(theirs)
    for slug, fields in applied.items():
        report.applied[slug] = list(dict.fromkeys([*report.applied.get(slug, ()), *fields]))
    report.conflicts += choices.unsettled
    report.settled += [(choices.conflicts[key], side) for key, side in choices.settled.items()]
    report.notices += dict.fromkeys(choices.notices)
    if not report.conflicts:
        report.changesets.append(_store(pending, theirs, merged, choices))


def _check_mergeable(ours: State, theirs: State) -> None:
    if ours.version == theirs.version:
        raise Refusal(f"{ours.version} cannot be merged into itself.")
    check_shareable(theirs.version, "merged")
    if (our_line := line_of(ours)) != (their_line := line_of(theirs)):
        raise Refusal(
            f"{theirs.version} is of the line {their_line} and {ours.version} of the line {our_line}, and a "
            "merge cannot cross lines. `faultdb add` brings in one section from another line."
        )


def _ancestry(ours: State, theirs: State) -> list[tuple[int, int]]:
    """Both histories. The line's head comes first, so that a review compares the draft with it."""
    history, line = united(dict(ours.history), dict(theirs.history)), line_of(ours)
    loaded = set(Version.objects.filter(is_loaded=True).values_list("pk", flat=True))
    del history[ours.version.pk]
    first = line_head(line).version.pk
    return sorted(history.items(), key=lambda pair: (pair[0] in loaded, pair[0] != first, -pair[1]))


def _store(pending: PendingChange, theirs: State, merged: Merged, choices: Choices) -> Changeset:
    """Write what differs from the draft, and what the two histories would leave otherwise than the merge."""
    ours, sides, result = pending.state, merged.states[1:], merged.result
    columns = {"merged_id": theirs.changeset, "ancestry": _ancestry(ours, theirs)}
    both = State(ours.version, ours.changeset)
    vars(both)["last_merge"] = Changeset(**columns)
    unmerged = (merged.states.ours, snapshot(both, merged.states.ours))

    written, restored_sections, pending.retired_sections = entries(
        result.sections, [(side.sections, side.revisions) for side in sides], [s.revisions for s in unmerged]
    )
    pending.sections = {slug: result.sections[slug] for slug in written}
    written, restored_sources, pending.retired_sources = entries(
        result.sources,
        [(side.sources, side.source_revisions) for side in sides],
        [state.source_revisions for state in unmerged],
        content,
    )
    pending.written_sources = {slug: result.sources[slug] for slug in written}
    pending.boundaries = changed_records(result.boundaries, [s.boundaries for s in unmerged], trace=None)
    pending.study_sites = changed_records(
        result.study_sites, [s.study_sites for s in unmerged], is_retired=True
    )
    pending.lineage = list(map(reversed_link, merged.undone))
    columns["settled"] = choices.settled or None
    return pending.commit(restored_sections, restored_sources, **columns).changeset
