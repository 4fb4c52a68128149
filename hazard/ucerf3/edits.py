"""What the sections of a draft, set against the spans' baselines, do to each subsection."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass, fields

import numpy as np

from hazard.geometry import Trace, cut_trace, mean_strike, trace_length
from hazard.recipes.spans import opposed, same_plane, stretch
from hazard.records import Notice, Section, SourceRecord, Span
from hazard.ucerf3.solution import published_stretches
from hazard.ucerf3.subsections import Stretches

SLIVER = 1e-6  # of a subsection's length: what rounding leaves where a section was split


@dataclass(frozen=True)
class Part:
    """Where a span covers a `share` of a subsection, between two fractions of the span's own length.

    Those are counted from the end of the baseline's trace if the subsections run `backward` along it.
    """

    baseline: Section
    now: Section | None
    section: str
    backward: bool
    share: float
    start: float
    end: float


@dataclass(frozen=True)
class Piece:
    """One row of `Stretches`."""

    subsection: int
    trace: Trace
    upper_depth: float
    lower_depth: float
    dip: float
    dip_azimuth: float
    aseismicity: float


class SubsectionEdits:
    """The state of every subsection of a rupture set, as arrays.

    gone: no longer ruptures. reshaped: has another surface. slip_ratio: today's over the published.
    rake: the baseline's, or NaN. rake_change: today's less that. lies_on, credited: as in `RuptureSet`.
    deformation: a chosen deformation model's slip rate over the mean one, or None.
    """

    def __init__(self, record: SourceRecord, sections: Mapping[str, Section]) -> None:
        self._published = published_stretches(record)
        count = len(self._published.subsection)
        self.gone, self.reshaped = np.zeros(count, bool), np.zeros(count, bool)
        self.slip_ratio, self.rake, self.rake_change = np.ones(count), np.full(count, np.nan), np.zeros(count)
        self._pieces: dict[int, list[Piece]] = {}
        self._notices: dict[Notice, None] = {}

        model = record.parameters.get("deformation_model")
        self.deformation = record.arrays[f"slip_ratio_{model}"] if model else None

        lies_on: dict[str, list[int]] = defaultdict(list)
        credited: dict[int, tuple[float, str]] = {}
        for subsection, parts in _parts(record, sections):
            self._edit(subsection, parts)
            for part in parts:
                if part.now is not None:
                    lies_on[part.section].append(subsection)
                    credited[subsection] = max(
                        credited.get(subsection, (0.0, "")), (part.share, part.section)
                    )
        self.lies_on = {slug: np.array(subsections) for slug, subsections in lies_on.items()}
        number = {slug: index for index, slug in enumerate(lies_on)}
        self.credited = np.zeros(count, int)
        self.credited[list(credited)] = [number[slug] for _, slug in credited.values()]

    @property
    def notices(self) -> list[Notice]:
        return list(self._notices)

    def stretches(self) -> Stretches:
        published = self._published
        traces = np.split(published.points, np.cumsum(published.point_count)[:-1])
        names = [field.name for field in fields(Piece)][2:]
        rows: list[tuple] = []
        for subsection, trace in enumerate(traces):
            if self.reshaped[subsection]:
                rows += map(astuple, self._pieces[subsection])
            elif not self.gone[subsection]:
                rows.append((subsection, trace, *(getattr(published, name)[subsection] for name in names)))
        return Stretches(
            np.array([row[0] for row in rows], int),
            np.concatenate([np.zeros((0, 2)), *(row[1] for row in rows)]),
            np.array([len(row[1]) for row in rows], int),
            *np.array([row[2:] for row in rows], float).reshape(-1, len(names)).T,
        )

    def _edit(self, subsection: int, parts: list[Part]) -> None:
        rake = max(parts, key=lambda part: part.share).baseline.rake
        self.rake[subsection] = np.nan if rake is None else rake
        if self.deformation is not None and not self.deformation[subsection]:
            self.gone[subsection] = True
            return
        if all(part.now == part.baseline for part in parts):
            return
        kept = [(part, part.now) for part in parts if part.now is not None and self._ruptures(part, part.now)]
        share = sum(part.share for part, _ in kept)
        if share <= 0.5:
            self.gone[subsection] = True
            return
        for part, now in kept:
            self.slip_ratio[subsection] += (self._slip_ratio(part, now) - 1) * part.share / share
            if now.rake is not None and part.baseline.rake is not None:
                turn = (now.rake - part.baseline.rake + 180) % 360 - 180
                self.rake_change[subsection] += turn * part.share / share
            elif part.baseline.rake is not None:
                self._tell(part, "has no rake, so its ruptures keep the published one")
        if len(kept) < len(parts) or not all(_same_surface(part.baseline, now) for part, now in kept):
            self.reshaped[subsection] = True
            self._pieces[subsection] = [self._piece(subsection, part, now) for part, now in kept]

    def _tell(self, part: Part, message: str) -> None:
        name = part.now.name if part.now and part.now.name else part.section
        self._notices[Notice(part.section, f"{name} {message}.")] = None

    def _ruptures(self, part: Part, now: Section) -> bool:
        """Whether earthquakes can still break this part."""
        if now.trace is None:
            self._tell(part, "has no trace, so ruptures stop at it")
        elif now.aseismicity == 1 and part.baseline.aseismicity != 1:
            self._tell(part, "is wholly aseismic, so ruptures stop at it")
        elif self._slip_ratio(part, now) == 0:
            self._tell(part, "has no seismic slip, so ruptures stop at it")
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
                self._tell(part, f"has no {what} to compare with the published one, so its rates stay")
        return ratio

    def _piece(self, subsection: int, part: Part, now: Section) -> Piece:
        baseline, published = part.baseline, self._published
        assert now.trace
        assert baseline.trace
        values: dict[str, float] = {}
        for names, what in ((("upper_depth", "lower_depth"), "a depth"), (("dip",), "a dip")):
            known = all(getattr(now, name) is not None for name in names)
            values |= {name: getattr(now if known else baseline, name) for name in names}
            if not known:
                self._tell(part, f"lacks {what}, so its ruptures keep what was published")

        # The published subsections differ from their record in aseismicity, so they follow it in proportion.
        seismic, before, after = (
            1 - (value or 0.0)
            for value in (published.aseismicity[subsection], baseline.aseismicity, now.aseismicity)
        )
        seismic = seismic * after / before if before else seismic + after
        if seismic > 1 + 1e-6:
            self._tell(part, "has subsections whose modelled aseismicity would fall below 0, and stops at 0")

        # Subsections keep their places on the ground when a trace is redrawn from its other end.
        turned = opposed(baseline.trace, now.trace)
        return Piece(
            subsection,
            cut_trace(now.trace[::-1] if turned != part.backward else now.trace, part.start, part.end),
            dip_azimuth=mean_strike(now.trace) + 90 if now.dip_azimuth is None else now.dip_azimuth,
            aseismicity=1 - min(seismic, 1.0),
            **values,
        )


def _same_surface(baseline: Section, now: Section) -> bool:
    return same_plane(baseline, now) and (baseline.aseismicity or 0.0) == (now.aseismicity or 0.0)


def _parts(record: SourceRecord, sections: Mapping[str, Section]) -> Iterator[tuple[int, list[Part]]]:
    """Yield each subsection that has ruptures, with the parts that today's sections have of it.

    A published section is cut into equal subsections, and its spans follow one another along it.
    """
    spans: dict[str, list[Span]] = defaultdict(list)
    for span in record.spans:
        spans[span.baseline.slug].append(span)
    first = 0
    for slug, count, backward in record.parameters["subsections"]:
        parts = defaultdict(list)
        in_order = spans[slug][::-1] if backward else spans[slug]
        lengths = [trace_length(span.baseline.trace or ()) if len(in_order) > 1 else 1 for span in in_order]
        marks = [count * sum(lengths[:index]) / sum(lengths) for index in range(len(lengths))] + [count]
        for span, low, high in zip(in_order, marks, marks[1:], strict=False):
            now = stretch(span, sections)
            for place in range(int(low), min(int(high) + 1, count)):
                start, end = max(low, place), min(high, place + 1)
                if end - start > SLIVER:
                    within = ((start - low) / (high - low), (end - low) / (high - low))
                    parts[first + place].append(
                        Part(span.baseline, now, span.section, backward, end - start, *within)
                    )
        yield from parts.items()
        first += count
