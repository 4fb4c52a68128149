"""What the sections of a draft, set against the spans' baselines, do to each subsection."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hazard.geo.subsections import Piece
from hazard.geo.traces import cut_trace, mean_strike, moved_trace, opposed, trace_length
from hazard.recipes.spans import same_plane, stretch
from hazard.recipes.ucerf3.stored import RuptureSetForm
from hazard.records import Notice, Section, Span
from hazard.sources.solution import published_stretches

ON_THE_TRACE = 0.05  # km; the files of subsections and of sections round their coordinates differently
MIN_THICKNESS = 0.01  # km
SLIVER = 1e-6  # of a subsection's length: what rounding leaves where a section was split


@dataclass(frozen=True)
class Part:
    """Where a span and a subsection overlap, as fractions of each in the direction of the subsections.

    That is from the end of the baseline's trace if the subsections run `backward` along it.
    """

    baseline: Section
    now: Section | None
    section: str
    backward: bool
    of_span: tuple[float, float]
    of_subsection: tuple[float, float]

    @property
    def share(self) -> float:
        return self.of_subsection[1] - self.of_subsection[0]


class SubsectionEdits:
    """The state of every subsection of a rupture set, or of those on `only` some published sections.

    gone: no longer ruptures. pieces: the surfaces of those that have another. slip_ratio: today's over the
    published. slip_rise: what that adds to the recorded seismic slip rate, in mm/yr. rake: the baseline's,
    or NaN. rake_change: today's less that. parent: the number of its published section.
    shares: each of today's sections, with its share of each of its subsections.
    """

    def __init__(
        self, form: RuptureSetForm, sections: Mapping[str, Section], only: Collection[str] | None = None
    ) -> None:
        self._published = published_stretches(form.record)
        self.parent = form.parent
        count = len(self.parent)
        self.gone, self.slip_ratio, self.slip_rise = np.zeros(count, bool), np.ones(count), np.zeros(count)
        self.rake, self.rake_change = np.full(count, np.nan), np.zeros(count)
        self.pieces: dict[int, list[Piece]] = {}
        self.shares: dict[str, dict[int, float]] = defaultdict(dict)
        self.notices: list[Notice] = []

        for subsection, parts in _parts(form, sections, only):
            self._edit(subsection, parts)
            for part in parts:
                if part.now is not None:
                    self.shares[part.section][subsection] = part.share
        for slug, own in form.ranges.items():
            if slug in form.names:
                self.shares[slug] = dict.fromkeys(own, 1.0)

    @property
    def reshaped(self) -> np.ndarray:
        return np.isin(np.arange(len(self.parent)), list(self.pieces))

    @property
    def key(self) -> object:
        """Equal for two states of the sections that give the same ruptures."""
        arrays = self.gone, self.slip_ratio, self.slip_rise, self.rake_change
        return [array.tobytes() for array in arrays], self.pieces

    def _edit(self, subsection: int, parts: list[Part]) -> None:
        rake = max(parts, key=lambda part: part.share).baseline.rake
        self.rake[subsection] = np.nan if rake is None else rake
        if all(part.now == part.baseline for part in parts):
            return
        kept = [(part, part.now) for part in parts if part.now is not None and self._ruptures(part, part.now)]
        share = sum(part.share for part, _ in kept)
        if share <= 0.5:
            self.gone[subsection] = True
            return
        for part, now in kept:
            baseline, rise = part.baseline, (self._slip_ratio(part, now) - 1) * part.share / share
            self.slip_ratio[subsection] += rise
            self.slip_rise[subsection] += rise * (baseline.slip_rate or 0.0) * (baseline.coupling or 1.0)
            if now.rake is not None and baseline.rake is not None:
                turn = (now.rake - baseline.rake + 180) % 360 - 180
                self.rake_change[subsection] += turn * part.share / share
            elif baseline.rake is not None:
                self._notify(part, "has no rake, so its ruptures keep the published one")
        # What is left of rounding must not set a split section's parts apart.
        self.slip_ratio[subsection] = float(f"{self.slip_ratio[subsection]:.12g}")
        if len(kept) < len(parts) or not all(_same_surface(part.baseline, now) for part, now in kept):
            pieces = [self._piece(subsection, *each) for each in kept]
            new, published = pieces[0], self._published.piece(subsection)
            if new.trace != published.trace or not np.allclose(new[2:], published[2:], 0, 1e-9):
                self.pieces[subsection] = pieces

    def _notify(self, part: Part, message: str) -> None:
        name = part.now.name if part.now and part.now.name else part.section
        self.notices.append(Notice(part.section, f"{name} {message}."))

    def _ruptures(self, part: Part, now: Section) -> bool:
        """Whether earthquakes can still break this part."""
        if now.trace is None:
            self._notify(part, "has no trace, so ruptures stop at it")
        elif now.aseismicity == 1 and part.baseline.aseismicity != 1:
            self._notify(part, "is wholly aseismic, so ruptures stop at it")
        elif self._slip_ratio(part, now) == 0:
            self._notify(part, "has no seismic slip, so ruptures stop at it")
        else:
            return True
        return False

    def _slip_ratio(self, part: Part, now: Section) -> float:
        ratio = 1.0
        for name, default in (("slip_rate", None), ("coupling", 1.0)):
            before, after = (getattr(each, name) for each in (part.baseline, now))
            before, after = (default if value is None else value for value in (before, after))
            if before and after is not None:
                ratio *= after / before
            elif before != after:
                what = name.replace("_", " ")
                self._notify(part, f"has no {what} to compare with the published one, so its rates stay")
        return ratio

    def _piece(self, subsection: int, part: Part, now: Section) -> Piece:
        """Move the published surface by as much as its section; the two need not have been alike."""
        baseline, published = part.baseline, self._published.piece(subsection)
        assert now.trace
        assert baseline.trace

        def change(name: str) -> float:
            before, after = getattr(baseline, name), getattr(now, name)
            if after is None and before is not None:
                self._notify(part, f"has no {name.replace('_', ' ')}, so its ruptures keep the published one")
            return 0.0 if before is None or after is None else after - before

        # The published subsections differ from their record in aseismicity, so they follow it in proportion.
        seismic, before, after = (
            1 - (value or 0.0) for value in (published.aseismicity, baseline.aseismicity, now.aseismicity)
        )
        seismic = seismic * after / before if before else seismic + after
        if seismic > 1 + 1e-6:
            self._notify(
                part, "has subsections whose modelled aseismicity would fall below 0, and stops at 0"
            )

        # Subsections keep their places on the ground when a trace is redrawn from its other end.
        old = baseline.trace[::-1] if part.backward else baseline.trace
        new = now.trace[::-1] if opposed(old, now.trace) else now.trace
        old_part, new_part = (cut_trace(trace, *part.of_span) for trace in (old, new))
        trace = moved_trace(cut_trace(published.trace, *part.of_subsection), old_part, new_part, ON_THE_TRACE)

        if now.dip_azimuth is None:
            azimuth = published.dip_azimuth + mean_strike(new) - mean_strike(old)
            azimuth += 180 * (math.sin(math.radians(azimuth - mean_strike(now.trace))) < 0)
        elif baseline.dip_azimuth is None:
            azimuth = now.dip_azimuth
        else:
            azimuth = published.dip_azimuth + change("dip_azimuth")
        upper = max(published.upper_depth + change("upper_depth"), 0.0)
        lower = max(published.lower_depth + change("lower_depth"), upper + MIN_THICKNESS)
        dip = min(max(published.dip + change("dip"), 1.0), 90.0)
        return Piece(subsection, trace, upper, lower, dip, azimuth % 360, 1 - min(seismic, 1.0))


def _same_surface(baseline: Section, now: Section) -> bool:
    return same_plane(baseline, now) and (baseline.aseismicity or 0.0) == (now.aseismicity or 0.0)


def overlaps(
    lengths: list[float], count: int
) -> Iterator[tuple[int, int, tuple[float, float], tuple[float, float]]]:
    """Lay `count` equal subsections along stretches that follow one another.

    Yield a stretch's index and a subsection's, and the fractions of each over which they overlap.
    """
    marks = [count * sum(lengths[:index]) / sum(lengths) for index in range(len(lengths))] + [count]
    for index, (low, high) in enumerate(pairwise(marks)):
        for place in range(int(low), min(int(high) + 1, count)):
            start, end = max(low, place), min(high, place + 1)
            if end - start > SLIVER:
                within = ((start - low) / (high - low), (end - low) / (high - low))
                yield index, place, within, (start - place, end - place)


def _parts(
    form: RuptureSetForm, sections: Mapping[str, Section], only: Collection[str] | None
) -> Iterator[tuple[int, list[Part]]]:
    """Yield each subsection that lies on a section, with the parts that today's sections have of it."""
    spans: dict[str, list[Span]] = defaultdict(list)
    for span in form.record.spans:
        spans[span.baseline.slug].append(span)
    first = 0
    for slug, count, backward in form.cuts:
        if only is None or slug in only:
            parts = defaultdict(list)
            in_order = spans[slug][::-1] if backward else spans[slug]
            lengths = [trace_length(s.baseline.trace or ()) if len(in_order) > 1 else 1 for s in in_order]
            stretches = [(span.baseline, stretch(span, sections), span.section) for span in in_order]
            for index, place, *fractions in overlaps(lengths, count):
                parts[first + place].append(Part(*stretches[index], backward, *fractions))
            yield from parts.items()
        first += count
