"""Conflicts over which sections there are: a retirement, split or join against any other change."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from faultdb.domain.fields import SECTION_FIELDS
from faultdb.domain.records import LineageRecord, SectionRecord
from faultdb.domain.values import as_text, changed_fields
from faultdb.errors import Refusal
from faultdb.faults.merging.conflicts import SIDES, Choices, Conflict, Side, Three, by_key
from faultdb.faults.merging.snapshots import Snapshot
from faultdb.faults.merging.sources import own_values
from faultdb.faults.selectors.sources import has_nothing_to_rupture

Links = Sequence[LineageRecord]


def settle_structure(
    states: Three[Snapshot], links: Three[Links], choices: Choices
) -> dict[str, Side | None]:
    """The side from which each contested section is taken whole, with all that it was split or joined into.

    The base's `links` are the splits and joins that both sides have, and a side's are those of its own.
    """
    sections = by_key(states.each(lambda state: state.sections))
    names = {slug: record.values["name"] for state in states for slug, record in state.sections.items()}
    contested = {}
    for slug, records in sections.items():
        if not (records.ours and records.theirs):
            ours, theirs = (_done(slug, side, states, links.of(side), links, names) for side in SIDES)
            is_removed = any(_is_removed(slug, side, states, links.of(side)) for side in SIDES)
            if is_removed and ours and theirs and _differ(slug, (ours, theirs), links):
                base = "in the model" if records.base else "absent"
                contested[slug] = Conflict(slug, names[slug], "section", Three(base, ours, theirs))

    taken: dict[str, Side | None] = {}
    for slug in contested:
        if slug in taken:
            continue
        family = _family(slug, sections, links)
        conflicts = [contested[member] for member in sorted(family & contested.keys())]
        sides = {choices.settle(conflict, also_by=SECTION_FIELDS) for conflict in conflicts} - {None}
        if len(sides) > 1:
            listed = " and ".join(conflict.name for conflict in conflicts)
            raise Refusal(f"{listed} are tied by a split or a join, so the same side must be taken for each.")
        side = next(iter(sides), None)
        choices.settled |= {conflict.key: side for conflict in conflicts if side}
        taken |= dict.fromkeys(family, side)
    return taken


def _successors(slug: str, links: Links) -> list[LineageRecord]:
    return [link for link in links if link.predecessor == slug]


def _is_removed(slug: str, side: Side, states: Three[Snapshot], links: Links) -> bool:
    was_there = slug in states.base.sections or bool(_successors(slug, links))
    return was_there and slug not in states.of(side).sections


def _differ(slug: str, done: tuple[str, str], links: Three[Links]) -> bool:
    """Two splits may give their parts the same names, and still make different sections."""
    ours, theirs = ({link.successor for link in _successors(slug, links.of(side))} for side in SIDES)
    return done[0] != done[1] or ours != theirs


def _done(
    slug: str, side: Side, states: Three[Snapshot], own: Links, links: Three[Links], names: Mapping[str, str]
) -> str:
    """In words, what one side did to a section. It is empty if that side left it alone."""
    base, state = states.base, states.of(side)
    other: Side = "theirs" if side == "ours" else "ours"
    if _is_removed(slug, side, states, own):
        if not (heirs := _successors(slug, own)):
            return "retired"
        listed = " and ".join(dict.fromkeys(names.get(link.successor, link.successor) for link in heirs))
        return f"{'joined' if heirs[-1].kind == 'merged' else 'split'} into {listed}"
    if (record := state.sections.get(slug)) != (before := base.sections.get(slug)):
        return _edit(before, record) if before and record else "added"
    # A source may have been changed that the other side retired with the section, or did not carry along.
    for name, cited in state.sources.items() if record else ():
        if any(span.section == slug for span in cited.source.spans):
            if name not in base.sources and _successors(slug, links.of(other)):
                return f"given the source {cited.source.name}"
            theirs = states.of(other).sources.get(name)
            is_gone = theirs and has_nothing_to_rupture(theirs.source, states.of(other).sections)
            if is_gone and name in base.sources and own_values(cited) != own_values(base.sources[name]):
                return f"edited in its source, {cited.source.name}"
    return ""


def _edit(before: SectionRecord, after: SectionRecord) -> str:
    changed = changed_fields(before.values, after.values)
    shown = [f"{f} {as_text(f, new)}" for f, (_, new) in changed.items() if not after.follows(f)]
    return f"edited: {', '.join(shown) or 'its references or notes'}"


def _family(slug: str, sections: Mapping[str, Three[SectionRecord | None]], links: Three[Links]) -> set[str]:
    """The sections that took one another's places. One that every state has ties nothing together."""
    moved = {name for name, records in sections.items() if not all(records)}
    moved |= _slugs([*links.ours, *links.theirs]) - sections.keys()
    neighbours = defaultdict(set)
    for link in (*links.base, *links.ours, *links.theirs):
        if {link.predecessor, link.successor} <= moved:
            neighbours[link.predecessor].add(link.successor)
            neighbours[link.successor].add(link.predecessor)
    family = {slug}
    while more := {other for member in family for other in neighbours[member]} - family:
        family |= more
    return family


def _slugs(links: Links) -> set[str]:
    return {slug for link in links for slug in (link.predecessor, link.successor)}


def dropped_links(links: Three[Links], taken: Mapping[str, Side | None]) -> Collection[LineageRecord]:
    """The splits and joins of the side that was not taken."""
    return [link for side in SIDES for link in links.of(side) if taken.get(link.predecessor, side) != side]
