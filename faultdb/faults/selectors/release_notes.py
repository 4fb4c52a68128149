"""Release notes, drafted from what a state changes."""

from collections.abc import Iterable

from django.db.models import Prefetch
from django.utils.text import Truncator

from faultdb.domain.fields import FIELDS
from faultdb.domain.values import as_text
from faultdb.faults.selectors.diff import Diff, SectionChange
from faultdb.faults.selectors.lines import contributions
from faultdb.faults.selectors.sections import reason_citations
from faultdb.faults.selectors.states import State

# An import can change thousands of sections. `faultdb diff` lists them all.
MAX_ITEMS, MAX_ITEM_LENGTH = 40, 300


def draft_notes(changes: Diff) -> str:
    sources = changes.sources
    lists = {
        "Sections changed": map(_changed, changes.changed),
        "Sections added": (change.name for change in changes.added),
        "Sections retired": (change.name for change in changes.removed),
        "Sections with new references or notes": (change.name for change in changes.annotated),
        "Sources changed": (
            f"{one['slug']}: {_words(', '.join(one['fields']))}" for one in sources["changed"]
        ),
        "Sources added": sources["added"],
        "Sources retired": sources["removed"],
        "Study sites": (f"{one.site.name}: {one.change}" for one in changes.study_sites),
        "Boundaries": (f"{one['name']}: {one['change']}" for one in changes.boundaries),
        "Reasons": _reasons(changes.new),
    }
    basis = f"Builds on {changes.old}." if changes.old.changeset else "Builds on no earlier model."
    parts = [changes.new.version.description.strip(), basis, *(_list(*each) for each in lists.items())]
    return "\n\n".join(filter(None, parts))


def _words(field: str) -> str:
    return field.replace("_", " ")


def _list(heading: str, given: Iterable[str]) -> str:
    items = list(given)
    shown = [Truncator(" ".join(item.split())).chars(MAX_ITEM_LENGTH) for item in items[:MAX_ITEMS]]
    if len(items) > MAX_ITEMS:
        shown.append(f"and {len(items) - MAX_ITEMS:,} more")
    return "\n- ".join([f"{heading}:", *shown]) if items else ""


def _changed(change: SectionChange) -> str:
    values = []
    for field, (old, new) in (change.fields or change.follows).items():
        unit = FIELDS[field].unit if new is not None else ""
        before, after = as_text(field, old), as_text(field, new)
        how = "altered" if before == after else f"from {before} to {after} {unit}".rstrip()
        values.append(f"{_words(field)} {how}")
    return f"{change.name}: {'; '.join(values)}"


def _reasons(state: State) -> list[str]:
    """References go by their keys, which no correction changes."""
    reasons = []
    for changeset in contributions(state).prefetch_related(Prefetch("citations", reason_citations())):
        keys = ", ".join(citation.reference.key for citation in changeset.citations.all())
        reason = Truncator(changeset.reason).chars(MAX_ITEM_LENGTH - 100)
        reasons.append(f"{reason} ({changeset.author}{f'; citing {keys}' if keys else ''})")
    return list(dict.fromkeys(reasons))
