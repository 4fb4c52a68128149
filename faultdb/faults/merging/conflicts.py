"""The three-way rule for one value, and what becomes of the values that it cannot decide."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from operator import attrgetter
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from faultdb.domain.records import Document
from faultdb.domain.study_sites import named_apart
from faultdb.domain.values import as_json

T = TypeVar("T")
U = TypeVar("U")
Member = TypeVar("Member", bound=Hashable)
Side = Literal["ours", "theirs"]
SIDES: tuple[Side, Side] = ("ours", "theirs")


class Three(NamedTuple, Generic[T]):
    """A thing in the common state, in the draft, and in the version that is merged into it."""

    base: T
    ours: T
    theirs: T

    def each(self, part: Callable[[T], U]) -> "Three[U]":
        return Three(*map(part, self))

    def of(self, side: Side | None) -> T:
        """With no side, the base: that is what an unsettled conflict leaves."""
        return getattr(self, side or "base")

    @property
    def winner(self) -> Side | None:
        """The side to take by the three-way rule. There is none if both changed it, each in its own way."""
        if self.theirs in (self.base, self.ours):
            return "ours"
        return "theirs" if self.ours == self.base else None


@dataclass(frozen=True)
class Conflict:
    """What the two sides did to one field. Any slug but a section's starts with its kind: `source:grid`."""

    slug: str
    name: str
    field: str
    values: Three[Any]

    @property
    def key(self) -> str:
        return f"{self.slug}.{self.field}"

    def document(self) -> Document:
        values = self.values.each(lambda value: as_json(self.field, value))
        return {"slug": self.slug, "field": self.field} | values._asdict()


class Choices:
    """The sides that the curator takes, by `SECTION.FIELD` or by `SECTION`, and the conflicts met so far."""

    def __init__(self, take: Mapping[str, Side] | None = None) -> None:
        self.take = {key.strip().casefold(): side for key, side in (take or {}).items()}
        self.unused = set(self.take)
        self.conflicts: dict[str, Conflict] = {}
        self.settled: dict[str, Side] = {}
        self.notices: list[str] = []

    @property
    def unsettled(self) -> list[Conflict]:
        return [conflict for key, conflict in self.conflicts.items() if key not in self.settled]

    def settle(self, conflict: Conflict, also_by: Collection[str] = ()) -> Side | None:
        """`also_by` are other fields whose names choose a side in this conflict."""
        self.conflicts.setdefault(conflict.key, conflict)
        names = (conflict.slug, conflict.name)
        keys = [*(f"{name}.{field}" for field in (conflict.field, *also_by) for name in names), *names]
        given = [key for key in map(str.casefold, keys) if key in self.take]
        self.unused -= set(given)
        if given:
            self.settled[conflict.key] = self.take[given[0]]
        return self.settled.get(conflict.key)

    def side(self, slug: str, name: str, field: str, values: Three[Any]) -> Side | None:
        return values.winner or self.settle(Conflict(slug, name, field, values))

    def value(self, slug: str, name: str, field: str, values: Three[T]) -> T:
        return values.of(self.side(slug, name, field, values))


def by_key(mappings: Three[Mapping[str, T]]) -> dict[str, Three[T | None]]:
    keys = sorted({key for mapping in mappings for key in mapping})
    return {key: Three(*(mapping.get(key) for mapping in mappings)) for key in keys}


def merged_set(members: tuple[Iterable[Member], Iterable[Member], Iterable[Member]]) -> list[Member]:
    """Those that neither side dropped, then those that either added, in an order that favours no side."""
    base, ours, theirs = map(list, members)
    kept = [member for member in base if member in ours and member in theirs]
    return list(dict.fromkeys([*kept, *sorted({*ours, *theirs} - set(base), key=repr)]))


def presence(records: Three[Any]) -> Three[str]:
    """In words, for a conflict between an edit and a retirement."""
    first = "in the model" if records.base else "absent"
    done = "edited" if records.base else "added"
    return Three(first, *(done if record else "retired" for record in records[1:]))


def merge_records(kind: str, mappings: Three[Mapping[str, Any]], choices: Choices) -> dict[str, Any]:
    """Merge dataclasses whose fields stand alone, as those of block boundaries and study sites do."""
    merged = {}
    for key, records in by_key(mappings).items():
        slug, name = f"{kind}:{key}", next(record.name for record in records if record)
        if records.winner:
            merged[key] = records.of(records.winner)
        elif records.ours and records.theirs:
            merged[key] = replace(records.ours, **_merged_fields(slug, name, records, choices))
        else:
            merged[key] = records.of(choices.settle(Conflict(slug, name, kind, presence(records))))
    return {key: record for key, record in merged.items() if record}


def _merged_fields(slug: str, name: str, records: Three[Any], choices: Choices) -> dict[str, Any]:
    """A measurement and its bounds are taken together, and each side's attachments are kept."""
    groups, merged = defaultdict(list), {}
    for field in fields(records.ours):
        groups[re.sub("_(min|max)$", "", field.name)].append(field.name)
    for label, group in groups.items():
        values = Three(*(record and attrgetter(*group)(record) for record in records))
        if label == "attachments":
            merged[label] = named_apart(merged_set(values.each(lambda files: files or ())))
        else:
            taken = records.of(choices.side(slug, name, label, values)) or records.ours
            merged |= {field: getattr(taken, field) for field in group}
    return merged
