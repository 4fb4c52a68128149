"""Stored fault sources, and how they follow the edits of their sections."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from hazard.geo.surface import SEISMOGENIC_DEPTH, Panel, Surface
from hazard.geo.traces import SAME_PLACE, Point, Trace, cut_trace, locate, moved_trace, opposed, trace_length
from hazard.mfd.distributions import MAX_MAGNITUDE, MIN_MAGNITUDE, Spread
from hazard.mfd.moment import moment
from hazard.recipes import spans
from hazard.recipes.fault_forms import AdjustableForm, PlaneForm
from hazard.recipes.rules import CHARACTERISTIC, GUTENBERG_RICHTER, Branch, Rules
from hazard.recipes.styles import edited_style, style_of_rake
from hazard.records import Section, SourceRecord
from hazard.sources.fault import FaultSource

MIN_DIP = 1.0

Stretches = Sequence[Section | None]


@dataclass(frozen=True)
class Fault:
    """A source's unbroken run of sections as it is today. `styles` are shares of its area, by rake."""

    panels: tuple[Panel, ...]
    sections: tuple[str, ...]
    boundaries: tuple[float, ...]
    styles: Mapping[float, float]
    branches: Sequence[Branch]
    fault_class: str
    spread: Spread
    extensional: bool = False
    seismogenic_depth: float = SEISMOGENIC_DEPTH

    def adjusted(self, form: AdjustableForm) -> "Fault":
        """Apply what a curator set through the section's magnitude and recurrence."""
        shift, factor = form.magnitude_shift or 0.0, 1.0 if form.moment_factor is None else form.moment_factor
        branches = [
            branch._replace(
                magnitude=min(max(branch.magnitude + shift, MIN_MAGNITUDE), MAX_MAGNITUDE),
                moment_rate=branch.moment_rate * factor,
            )
            for branch in self.branches
        ]
        return replace(self, branches=branches)

    @property
    def area(self) -> float:
        return sum(trace_length(panel.trace) * panel.width for panel in self.panels)

    @property
    def middle(self) -> Point:
        start, end = self.panels[0].trace[0], self.panels[-1].trace[-1]
        return (start[0] + end[0]) / 2, (start[1] + end[1]) / 2

    @property
    def characteristic(self) -> tuple[float, float]:
        """The magnitude, and its rate if it took all the moment, that a section's record shows."""
        branches = [b for b in self.branches if b.shape != GUTENBERG_RICHTER] or list(self.branches)
        if branches[0].relation:  # of two relations, a record shows the first
            branches = [branches[0]._replace(weight=1.0)]
        rates = [branch.weight * branch.moment_rate / moment(branch.magnitude) for branch in branches]
        if not (total := sum(rates)):
            return branches[0].magnitude, 0.0
        return sum(b.magnitude * rate for b, rate in zip(branches, rates, strict=True)) / total, total


def _seismogenic_depth(panel: Panel) -> float:
    """Return where a published source's seismogenic part starts: a whole number of km down dip, below 3 km.

    The input files are defined on a 1 km mesh, and Campbell's models are steep enough in Rseis for its first
    row below 3 km to matter. Edits keep this depth, so that hazard does not jump as a row passes 3 km.
    """
    if panel.dip > 89 or panel.top >= SEISMOGENIC_DEPTH:
        return SEISMOGENIC_DEPTH
    sine = math.sin(math.radians(panel.dip))
    # A row at exactly 3 km, as at a dip of 30, is not below it.
    return panel.top + sine * (math.floor(round((SEISMOGENIC_DEPTH - panel.top) / sine, 9)) + 1)


def _partition(trace: Trace, baselines: Sequence[Section]) -> list[tuple[int, float, float]]:
    """Return each baseline's index and the fractions of the source's trace that lie over it, in order."""
    count = len(baselines)
    if count == 1 or not all(baseline.trace for baseline in baselines):
        return [(index, index / count, (index + 1) / count) for index in range(count)]
    length = trace_length(trace)
    ends = [sorted(locate(trace, (b.trace or trace)[end])[0] / length for end in (0, -1)) for b in baselines]
    order = sorted(range(count), key=lambda index: sum(ends[index]))
    cuts = accumulate([0.0, *((ends[a][1] + ends[b][0]) / 2 for a, b in pairwise(order)), 1.0], max)
    return [(index, low, high) for index, (low, high) in zip(order, pairwise(cuts), strict=True)]


def _moved_panel(panel: Panel, baseline: Section, now: Section) -> Panel:
    """Change a source's panel by as much as its section has changed; the two need not have been alike."""
    if spans.same_shape(baseline, now):
        return panel
    old, new = spans.filled(baseline, now), spans.filled(now, baseline)
    trace, dip, top = panel.trace, panel.dip, panel.top
    old_back = new_back = False
    if old.trace and new.trace:
        old_back = opposed(trace, old.trace)
        new_back = old_back != opposed(old.trace, new.trace)
        before, after = old.trace[:: -1 if old_back else 1], new.trace[:: -1 if new_back else 1]
        trace = moved_trace(trace, before, after)
    if old.dip and new.dip:
        # A section that runs against the source dips to the source's left.
        dip += (180 - new.dip if new_back else new.dip) - (180 - old.dip if old_back else old.dip)
        dip = min(max(dip, MIN_DIP), 180 - MIN_DIP)
    if old.upper_depth is not None and new.upper_depth is not None:
        top = max(top + new.upper_depth - old.upper_depth, 0.0)
    return Panel(trace, dip, top, panel.width * spans.width_ratio(old, new))


def _shares(values: Sequence[float | None], fallback: Sequence[float]) -> list[float]:
    known = [value for value in values if value]
    weights = known if len(known) == len(values) else fallback
    return [weight / sum(weights) for weight in weights]


def slip_steps(slips: Sequence[float]) -> dict[range, float]:
    """Return the unbroken runs of sections that rupture together, each with the slip that it spends.

    All the sections rupture together at the least slip. Each step up to the next value goes to every run
    of sections that reach it, so the steps over one section add up to its own slip. Of 1, 0.5 and 1, the
    whole spends 0.5 and each end another 0.5 alone.
    """
    # Values that differ by rounding alone would leave ruptures with next to no rate.
    slips = [float(f"{slip:.12g}") for slip in slips]
    steps: dict[range, float] = defaultdict(float)
    for below, level in pairwise(sorted({0.0, *slips})):
        for reaches, group in groupby(range(len(slips)), lambda index: slips[index] >= level):  # noqa: B023
            if reaches:
                run = list(group)
                steps[range(run[0], run[-1] + 1)] += level - below
    return steps


class Piece(NamedTuple):
    """The part of a source over one span: its fractions of the source's trace, and its published shares."""

    slug: str
    baseline: Section
    now: Section
    start: float
    end: float
    area_share: float
    moment_share: float

    @property
    def growth(self) -> float:
        return spans.area_ratio(self.baseline, self.now)


def edited(rules: Rules, form: PlaneForm, stretches: Stretches) -> Iterator[Fault]:
    """Yield a source as its sections are today: one fault for each run of them that ruptures together."""
    record, styles, spread = form.record, {style_of_rake(form.rake): 1.0}, form.spread or rules.spread
    setting = form.extensional, _seismogenic_depth(form.panel)
    fault = Fault((form.panel,), (), (), styles, form.branches, form.fault_class, spread, *setting)
    if not record.spans:
        yield fault.adjusted(form)
        return
    baselines = [span.baseline for span in record.spans]
    places = _partition(fault.panels[0].trace, baselines)
    extents = [end - start + 1e-12 for _, start, end in sorted(places)]
    area_shares = _shares([baseline.area for baseline in baselines], extents)
    moment_shares = _shares([baseline.moment_rate for baseline in baselines], area_shares)
    pieces = [
        # A retired span has no slip, so it is in no run.
        Piece(record.spans[i].section, baselines[i], now, start, end, area_shares[i], moment_shares[i])
        for i, start, end in places
        for now in [stretches[i] or baselines[i]]
    ]
    ratios = [spans.slip_ratio(baselines[i], stretches[i]) for i, _, _ in places]
    for run, step in slip_steps(ratios).items():
        on_run = pieces[run.start : run.stop]
        if placed := _placed(fault, on_run, is_whole=len(run) == len(pieces)):
            # Class B has two kinds of branch, which several sections share in different ways.
            branches = rules.of_class(fault.branches, placed.fault_class) if pieces[1:] else fault.branches
            on_it = [_branch_on(rules, branch, fault.area, on_run, step) for branch in branches]
            yield replace(placed, branches=on_it).adjusted(form)


def _placed(fault: Fault, run: Sequence[Piece], is_whole: bool) -> Fault | None:
    """Return the fault with the surface, styles and class of a run, unless that has no length."""
    (panel,), (style,) = fault.panels, fault.styles
    length = trace_length(panel.trace)
    areas: dict[float, float] = defaultdict(float)
    for piece in run:
        areas[edited_style(style, piece.baseline, piece.now)] += piece.area_share * piece.growth
    classes = {p.now.fault_class if p.now.fault_class != p.baseline.fault_class else None for p in run}
    is_unmoved = is_whole and all(spans.same_shape(piece.baseline, piece.now) for piece in run)
    run = [piece for piece in run if (piece.end - piece.start) * length > SAME_PLACE]
    if not run:
        return None
    if is_unmoved:
        panels, lengths = [panel], [(piece.end - piece.start) * length for piece in run]
    else:
        panels = [
            _moved_panel(replace(panel, trace=cut_trace(panel.trace, p.start, p.end)), p.baseline, p.now)
            for p in run
        ]
        lengths = [trace_length(each.trace) for each in panels]
    return replace(
        fault,
        panels=tuple(panels),
        sections=tuple(piece.slug for piece in run),
        boundaries=tuple(accumulate(lengths[:-1])),
        styles={rake: share / sum(areas.values()) for rake, share in areas.items()},
        fault_class=(classes.pop() if len(classes) == 1 else None) or fault.fault_class,
    )


def _branch_on(rules: Rules, branch: Branch, area: float, run: Sequence[Piece], step: float) -> Branch:
    """Return what a run of pieces spends a step of its slip on. `area` is the published source's."""
    area_share = sum(piece.area_share * piece.growth for piece in run)
    slope = rules.magnitude_slope(area, branch.relation)
    magnitude = branch.magnitude + slope * math.log10(area_share)
    if branch.shape == CHARACTERISTIC:
        share = sum(piece.moment_share * piece.growth for piece in run)
    else:
        # These are spread evenly along the fault, and keep their size for as long as the run can hold them.
        share, growth = area_share, area_share / sum(piece.area_share for piece in run)
        kept = branch.magnitude + slope * math.log10(growth)
        magnitude = min(kept, max(magnitude, rules.magnitude(area * area_share, branch.relation)))
    return branch._replace(magnitude=magnitude, moment_rate=branch.moment_rate * step * share)


def as_sources(rules: Rules, record: SourceRecord, faults: Sequence[Fault]) -> list[FaultSource]:
    """Return a source for each run and style; all but the first have a number added to the record's slug."""
    sources: list[FaultSource] = []
    for fault in faults:
        branches = rules.of_class(fault.branches, fault.fault_class)
        gmm_set = rules.extensional if fault.extensional else rules.crustal
        surface = Surface(fault.panels, fault.seismogenic_depth)
        for rake, share in fault.styles.items():
            weighted = [branch._replace(weight=branch.weight * share * record.weight) for branch in branches]
            if earthquakes := rules.earthquakes(weighted, fault.spread, rake):
                slug = f"{record.slug}~{len(sources) + 1}" if sources else record.slug
                shape = gmm_set, surface, rake, earthquakes, fault.boundaries
                sources.append(FaultSource(slug, record.name, record.kind, *shape, sections=fault.sections))
    return sources
