"""Merging a source: its own values by field, a grid by cell, and its spans as their sections were merged."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, cast

import numpy as np

from faultdb.domain.records import CitedSource, Document
from faultdb.faults.arrays import StoredArrays, store_arrays
from faultdb.faults.merging.conflicts import (
    SIDES,
    Choices,
    Conflict,
    Side,
    Three,
    by_key,
    merged_set,
    presence,
)
from faultdb.faults.merging.sections import SET_BY, Combined
from hazard.errors import HazardError
from hazard.geo.traces import trace_length
from hazard.recipes.registry import check_source
from hazard.records import Section, Span

Taken = Mapping[str, Side | None]  # the side from which each contested section is taken whole


def own_values(cited: CitedSource) -> Document:
    """All but the spans, which belong with the sections. An array stands as its hash."""
    source = cited.source
    described = {"name": source.name, "kind": source.kind, "form": source.form, "weight": source.weight}
    return described | {
        "notes": cited.notes,
        "extra": cited.extra,
        "references": cited.citations,
        "parameters": dict(source.parameters),
        "arrays": store_arrays(source.arrays),
    }


def content(cited: CitedSource | None) -> tuple[Document, tuple[Span, ...]] | None:
    """Equal for two sources that are the same in every way."""
    return (own_values(cited), cited.source.spans) if cited else None


def merge_source(
    sources: Three[CitedSource | None], taken: Taken, combined: Mapping[str, Combined], choices: Choices
) -> CitedSource | None:
    source = next(cited.source for cited in sources if cited)
    if sources.base is sources.ours is sources.theirs:
        return sources.ours
    slug, contents = source.slug, sources.each(content)
    forms = {cited.source.form for cited in sources if cited}
    if slug in taken and (sources.base is None or len(forms) > 1):  # a contested section's own, new source
        return sources.of(taken[slug])
    is_disturbed = slug in combined or any(
        span.section in taken or span.section in combined for c in sources if c for span in c.source.spans
    )
    if contents.winner and not (is_disturbed and all(sources)):
        return sources.of(contents.winner)
    if sources.ours and sources.theirs and len(forms) == 1:
        try:
            return _by_field(cast(Three[CitedSource], sources), taken, combined, choices)
        except HazardError:  # each side's values are possible, but not the two together
            pass
    elif side := sources.each(lambda cited: cited and own_values(cited)).winner:
        return sources.of(side)  # a side that only split or joined its sections does not hold up a retirement
    return sources.of(choices.settle(Conflict(f"source:{slug}", source.name, "source", presence(sources))))


def _by_field(
    sources: Three[CitedSource], taken: Taken, combined: Mapping[str, Combined], choices: Choices
) -> CitedSource:
    source = sources.ours.source
    slug, key = source.slug, f"source:{source.slug}"
    values = sources.each(lambda cited: own_values(cited) if cited else {})

    def merged(field: str) -> Any:
        return choices.value(key, source.name, field, values.each(lambda own: own.get(field)))

    # These follow the section's magnitude and recurrence, whose conflicts are settled on the section.
    sides = (
        {SET_BY[f]: side for f, side in combined[slug].sides.items() if f in SET_BY}
        if slug in combined
        else {}
    )
    sides |= dict.fromkeys(SET_BY.values(), taken[slug]) if slug in taken else {}
    parameters = {}
    for name, three in by_key(values.each(lambda own: own.get("parameters", {}))).items():
        side = sides[name] if name in sides else choices.side(key, source.name, name, three)
        if name in values.of(side).get("parameters", {}):
            parameters[name] = three.of(side)
    arrays = by_key(values.each(lambda own: own.get("arrays", {})))
    digests = {name: _array(key, source.name, name, three, choices) for name, three in arrays.items()}
    record = replace(
        source,
        name=merged("name"),
        kind=merged("kind"),
        weight=merged("weight"),
        parameters=parameters,
        arrays=StoredArrays({name: digest for name, digest in digests.items() if digest}),
        spans=_spans(sources.each(lambda cited: cited.source.spans if cited else ()), taken, combined),
    )
    if not choices.unsettled:
        check_source(record)

    def is_overruled(side: Side, cited_for: Sequence[str]) -> bool:
        return bool(cited_for) and all(choices.settled.get(f"{key}.{f}", side) != side for f in cited_for)

    base = values.base.get("references", ())
    cited = (
        [c for c in sources.of(s).citations if c in base or not is_overruled(s, c.fields)] for s in SIDES
    )
    return CitedSource(record, tuple(merged_set(Three(base, *cited))), merged("notes"), merged("extra"))


def _array(key: str, name: str, field: str, digests: Three[str | None], choices: Choices) -> str | None:
    """Two sides may have scaled different cells of a grid."""
    if digests.winner:
        return digests.of(digests.winner)
    arrays = StoredArrays({side: digest for side, digest in digests._asdict().items() if digest})
    if len(arrays) < 3 or len({array.shape for array in arrays.values()}) > 1:
        return digests.of(choices.settle(Conflict(key, name, field, presence(digests))))
    cells = Three(**arrays)
    merged = np.where(cells.ours == cells.base, cells.theirs, cells.ours)
    if (clash := (cells.theirs != cells.base) & (cells.theirs != merged)).any():
        means = cells.each(lambda each: f"a mean of {each[clash].mean():.4g} in {clash.sum():,} cells")
        merged = np.where(clash, cells.of(choices.settle(Conflict(key, name, field, means))), merged)
    return store_arrays({field: merged})[field]


def _spans(spans: Three[Sequence[Span]], taken: Taken, combined: Mapping[str, Combined]) -> tuple[Span, ...]:
    """Each section's spans come from the side that changed them, and keep their order along the source."""
    order = {slug: i for i, slug in enumerate(dict.fromkeys(s.baseline.slug for side in spans for s in side))}
    placed: list[tuple[tuple[int, float], Span]] = []
    for slug, three in by_key(spans.each(lambda side: _placed(side, order))).items():
        own = three.each(lambda pairs: [span for _, span in pairs or ()])
        sides = combined[slug].sides if slug in combined else {}
        if slug in taken:
            placed += three.of(taken[slug]) or ()
        elif sides and len(own.base) == len(own.ours) == len(own.theirs):
            places = [place for place, _ in three.ours or ()]
            placed += zip(
                places, (_span(Three(*each), sides) for each in zip(*own, strict=True)), strict=True
            )
        else:
            placed += three.of(own.winner or min(SIDES, key=lambda side: repr(own.of(side)))) or ()
    return tuple(span for _, span in sorted(placed, key=lambda pair: pair[0]))


def _placed(
    spans: Sequence[Span], order: Mapping[str, int]
) -> dict[str, list[tuple[tuple[int, float], Span]]]:
    """By section, each span with its place: its published stretch, and the km along that to its middle."""
    placed, along = defaultdict(list), defaultdict[str, float](float)
    for span in spans:
        stretch, length = (
            span.baseline.slug,
            trace_length(span.baseline.trace) if span.baseline.trace else 1.0,
        )
        placed[span.section].append(((order[stretch], along[stretch] + length / 2), span))
        along[stretch] += length
    return placed


def _span(spans: Three[Span], sides: Taken) -> Span:
    """A baseline takes the first value entered for a field that it lacked, so it follows the side taken."""
    values = {}
    for field in fields(Section):
        three = Three(*(getattr(span.baseline, field.name) for span in spans))
        values[field.name] = three.of(sides.get(field.name) or three.winner)
    ends = spans.each(lambda span: (span.start, span.end))
    return Span(spans.ours.section, Section(**values), *ends.of(ends.winner))
