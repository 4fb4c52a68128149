"""What a state changes in the published one that it descends from, and which changeset set each value."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import Prefetch

from faultdb.domain.fields import SECTION_FIELDS, Value, Values
from faultdb.faults.models import Changeset, SectionEntry
from faultdb.faults.selectors.diff import Diff, SectionChange, diff
from faultdb.faults.selectors.sections import reason_citations
from faultdb.faults.selectors.states import State, published_ancestor, state_before, state_of, with_histories

WHOLE = ""  # in place of a field: the section's being there, or gone


def changes_of(state: State) -> Diff:
    """From the publication that the state builds on, or from nothing."""
    return diff(published_ancestor(state) or State(state.version, 0), state)


@dataclass(frozen=True)
class ValueChange:
    field: str
    old: Value
    new: Value
    changeset: Changeset


@dataclass(frozen=True)
class Changes:
    """`values` has each section's by its slug. An added or a removed section has `WHOLE` first."""

    diff: Diff
    values: dict[str, list[ValueChange]]

    @classmethod
    def of(cls, state: State) -> "Changes":
        found = changes_of(state)
        return cls(found, dict(_attributed(found)))


def _attributed(found: Diff) -> Iterator[tuple[str, list[ValueChange]]]:
    entries = SectionEntry.objects.filter(
        found.new.includes(), section__slug__in=[change.slug for change in found.sections]
    )
    changesets = (
        Changeset.objects.filter(number__in=entries.values("changeset"))
        .select_related("version")
        .prefetch_related(Prefetch("citations", reason_citations()))
        .in_bulk()
    )
    written: dict[str, dict[int, Values]] = defaultdict(dict)
    for entry in entries.select_related("section", "revision").order_by("changeset_id"):
        values = {WHOLE: True, **entry.revision.values()} if entry.revision else {}
        written[entry.section.slug][entry.changeset_id] = values

    before_each, after_each = (
        dict(zip(changesets, with_histories(list(map(state, changesets.values()))), strict=True))
        for state in (state_before, state_of)
    )

    def precedes(earlier: int, later: int) -> bool:
        return before_each[later].contains(changesets[earlier])

    def merges(later: int, earlier: int) -> bool:
        return after_each[later].contains(changesets[earlier]) and not precedes(earlier, later)

    def setter(history: dict[int, Values], field: str, value: object) -> Changeset:
        """The last changeset to give the field this value, or the one that it merged the value from."""
        setters = []
        for number, values in history.items():
            before = next((history[n] for n in reversed(history) if n < number and precedes(n, number)), {})
            if values.get(field) == value != before.get(field):
                setters.append(number)
        last = setters.pop() if setters else max(history)
        for earlier in reversed(setters):
            last = earlier if merges(last, earlier) else last
        return changesets[last]

    for change in found.sections:
        yield (
            change.slug,
            [
                ValueChange(field, old, new, setter(written[change.slug], field, new))
                for field, (old, new) in _pairs(change).items()
            ],
        )


def _pairs(change: SectionChange) -> dict[str, tuple[Value, Value]]:
    if change.new is None:
        return {WHOLE: (True, None)}
    if change.old is None:
        values = change.new.values()
        return {WHOLE: (None, True)} | {f: (None, values[f]) for f in SECTION_FIELDS if values[f] is not None}
    return change.fields | change.follows
