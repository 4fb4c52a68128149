"""A span today against its baseline, and spans carried through a split or a merge."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from hazard.errors import HazardError
from hazard.geo.traces import cut_trace, locate, opposed, same_line, same_trace, trace_length
from hazard.records import Section, SourceRecord, Span

SAME_FRACTION = 1e-7
PLANE = ("trace", "dip", "upper_depth", "lower_depth")


def stretch(span: Span, sections: Mapping[str, Section]) -> Section | None:
    """Return the span's part of its section as it is today, or None if the section is retired."""
    section = sections.get(span.section)
    if section is None or section.trace is None or (span.start, span.end) == (0, 1):
        return section
    return replace(section, trace=cut_trace(section.trace, span.start, span.end))


def _differ(baseline: Section, now: Section, *fields: str) -> bool:
    """A value that is unknown on either side gives no measure of a change."""
    pairs = ((getattr(baseline, field), getattr(now, field)) for field in fields)
    return any(old is not None and new is not None and abs(new - old) > 1e-9 for old, new in pairs)


def same_shape(baseline: Section, now: Section) -> bool:
    """Return whether the trace, dip and depths are as they were. A vertical fault may run either way."""
    if _differ(baseline, now, *PLANE[1:]):
        return False
    if baseline.trace is None or now.trace is None:
        return True
    return (same_line if baseline.dip == 90 else same_trace)(baseline.trace, now.trace)


def same_plane(baseline: Section, now: Section) -> bool:
    """As `same_shape`, and a dipping fault still dips along the same azimuth."""
    return same_shape(baseline, now) and (baseline.dip == 90 or not _differ(baseline, now, "dip_azimuth"))


def filled(section: Section, other: Section) -> Section:
    """Return the section with any unknown trace, dip or depth taken from the other."""
    unknown = {field: getattr(other, field) for field in PLANE if getattr(section, field) is None}
    return replace(section, **unknown) if unknown else section


def width_ratio(baseline: Section, now: Section) -> float:
    old, new = filled(baseline, now).width, filled(now, baseline).width
    return new / old if old and new and min(old, new) > 0 else 1.0


def area_ratio(baseline: Section, now: Section) -> float:
    ratio = width_ratio(baseline, now)
    if now.trace and baseline.trace and not same_line(baseline.trace, now.trace):
        ratio *= trace_length(now.trace) / trace_length(baseline.trace)
    return ratio


def slip_ratio(baseline: Section, now: Section | None) -> float:
    """Return today's seismic slip rate over the baseline's. A retired section's is 0.

    A factor that is unknown on either side, or 0 in the baseline, counts as unchanged.
    """
    if now is None or (now.slip_rate == 0 and baseline.slip_rate != 0):
        return 0.0
    ratio = now.slip_rate / baseline.slip_rate if baseline.slip_rate and now.slip_rate else 1.0
    return ratio * now.seismic_share / baseline.seismic_share if baseline.seismic_share else ratio


def _within(slug: str, baseline: Section, start: float, end: float) -> Span:
    start, end = (0.0 if start < SAME_FRACTION else start), (1.0 if end > 1 - SAME_FRACTION else end)
    return Span(slug, baseline, start, end)


def _split(span: Span, whole: Section, fraction: float, first: Section, second: Section) -> list[Span]:
    def on_first(baseline: Section, end: float) -> Span:
        return _within(first.slug, baseline, span.start / fraction, end / fraction)

    def on_second(baseline: Section, start: float) -> Span:
        rest = 1 - fraction
        return _within(second.slug, baseline, (start - fraction) / rest, (span.end - fraction) / rest)

    if span.end <= fraction + SAME_FRACTION:
        return [on_first(span.baseline, span.end)]
    if span.start >= fraction - SAME_FRACTION:
        return [on_second(span.baseline, span.start)]
    assert whole.trace
    today = cut_trace(whole.trace, span.start, span.end)
    trace, share = span.baseline.trace or today, (fraction - span.start) / (span.end - span.start)
    backwards = opposed(trace, today)
    share = 1 - share if backwards else share
    head, tail = (replace(span.baseline, trace=cut_trace(trace, *ends)) for ends in ((0, share), (share, 1)))
    # The two stay in the order of the baseline.
    if backwards:
        return [on_second(head, fraction), on_first(tail, fraction)]
    return [on_first(head, fraction), on_second(tail, fraction)]


def split_sources(
    sources: Sequence[SourceRecord], whole: Section, fraction: float, first: Section, second: Section
) -> list[SourceRecord]:
    """Return the records that span `whole`, moved onto the parts before and after a fraction of its trace."""
    if whole.trace is None:
        raise HazardError(f"{whole.label} has no trace, so it cannot be split")
    if not 0 < fraction < 1:
        raise HazardError(f"{whole.label} cannot be split at {fraction}: give a fraction between 0 and 1")

    def moved(span: Span) -> list[Span]:
        return _split(span, whole, fraction, first, second) if span.section == whole.slug else [span]

    return [
        replace(record, spans=tuple(part for span in record.spans for part in moved(span)))
        for record in sources
        if any(span.section == whole.slug for span in record.spans)
    ]


def merge_sources(
    sources: Sequence[SourceRecord], parts: Sequence[Section], merged: Section
) -> list[SourceRecord]:
    """Return the records that span any of the parts, moved onto their places along the merged trace."""
    places, traces = {}, {}
    for part in parts:
        if part.trace is None or merged.trace is None:
            raise HazardError(
                f"{(merged if part.trace else part).label} has no trace, so it cannot be merged"
            )
        length = trace_length(merged.trace)
        ends = [locate(merged.trace, part.trace[end])[0] / length for end in (0, -1)]
        if abs(ends[1] - ends[0]) < SAME_FRACTION:
            raise HazardError(f"{part.label} does not lie along the trace of {merged.label}")
        places[part.slug], traces[part.slug] = ends, part.trace

    def moved(span: Span) -> Span:
        if span.section not in places:
            return span
        a, b = places[span.section]
        joined = _within(merged.slug, span.baseline, *sorted(a + (b - a) * f for f in (span.start, span.end)))
        baseline, before = span.baseline.trace, cut_trace(traces[span.section], span.start, span.end)
        after = cut_trace(merged.trace or (), joined.start, joined.end)
        if not baseline or same_line(before, after) or not same_line(baseline, before):
            return joined
        # Leaving out an overlap redraws the record and is no edit of the fault, so the baseline follows it.
        trace = after[::-1] if opposed(baseline, after) else after
        return replace(joined, baseline=replace(span.baseline, trace=trace))

    return [
        replace(record, spans=tuple(map(moved, record.spans)))
        for record in sources
        if any(span.section in places for span in record.spans)
    ]
