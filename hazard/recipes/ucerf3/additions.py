"""Sections that are new to a rupture set: their subsections, and the ruptures that lie wholly on them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from hazard.geo.subsections import Piece
from hazard.geo.traces import cut_trace, mean_strike, trace_length
from hazard.mfd.moment import moment, slip_moment_rate
from hazard.mfd.scaling import ucerf3_magnitude
from hazard.recipes import class_b, styles
from hazard.recipes.faults import slip_steps
from hazard.recipes.spans import stretch
from hazard.recipes.ucerf3.edits import overlaps
from hazard.records import Notice, Section, SourceRecord
from hazard.sources.solution import Solution

MODELLED_SHARE = 0.85  # of a recorded slip rate, which is about what the published ruptures give
SEISMIC_SHARE = 0.9  # of a recorded area, as for nine in ten of the published sections with no creep
WHOLE_SHARE = 0.25  # of the moment, for the rupture of the whole section
MAX_SUBSECTIONS = 100  # of one section; the ruptures' memberships grow with its cube


class Additions:
    """The subsections of some class B records, numbered from `first`. Arrays hold these subsections alone.

    ranges: those of each unbroken fault, which is a section or the parts that it was split into.
    slip_rate: the target in mm/yr. pieces, rake, shares: as in `SubsectionEdits`.
    """

    def __init__(
        self,
        records: Iterable[SourceRecord],
        sections: Mapping[str, Section],
        first: int,
        weight: float = 1.0,
    ) -> None:
        self.ranges: list[range] = []
        self.pieces: list[Piece] = []
        self.slip_rate: list[float] = []
        self.rake: list[float] = []
        self.shares: dict[str, dict[int, float]] = defaultdict(dict)
        self.notices: list[Notice] = []
        for record in sorted(records, key=lambda record: record.slug):
            chains, notices = class_b.chains([stretch(span, sections) for span in record.spans])
            self.notices += notices
            for chain in chains:
                self._add(chain, first + len(self.slip_rate), record.weight / weight)

    @property
    def key(self) -> object:
        """Equal for two states of the sections that give the same ruptures."""
        return self.pieces, self.slip_rate, self.rake

    def _add(self, chain: class_b.Chain, first: int, weight: float) -> None:
        lengths = [trace_length(panel.trace) for _, panel in chain]
        count = subsection_count(sum(lengths), np.average([p.width for _, p in chain], weights=lengths))
        strike = mean_strike([point for _, panel in chain for point in panel.trace])
        slip_rate, slip, area = np.zeros(count), np.zeros(count, complex), np.zeros(count)
        for index, place, of_section, (start, end) in overlaps(lengths, count):
            section, panel = chain[index]
            azimuth = section.dip_azimuth
            if azimuth is None:
                azimuth = (strike + (90 if panel.dip <= 90 else -90)) % 360
            dip = min(panel.dip, 180 - panel.dip)
            aseismicity = 1 - SEISMIC_SHARE * (1 - (section.aseismicity or 0.0))
            depths = panel.top, panel.top + panel.width * math.sin(math.radians(dip))
            trace = cut_trace(panel.trace, *of_section)
            self.pieces.append(Piece(first + place, trace, *depths, dip, azimuth, aseismicity))
            self.shares[section.slug][first + place] = end - start

            part = (end - start) * panel.width * (1 - aseismicity)
            area[place] += part
            slip[place] += part * np.exp(1j * math.radians(styles.rake_of(section) or 0.0))
            slip_rate[place] += part * (section.slip_rate or 0.0) * (section.coupling or 1.0)
        self.ranges.append(range(first, first + count))
        self.slip_rate += [float(f"{rate:.12g}") for rate in MODELLED_SHARE * weight * slip_rate / area]
        self.rake += np.angle(slip, deg=True).round(9).tolist()


def subsection_count(length: float, width: float) -> int:
    """The fewest equal subsections, two or more, no longer than half the width: UCERF3's own rule."""
    return min(max(math.ceil(round(2 * length / width, 6)), 2), MAX_SUBSECTIONS)


def with_own_ruptures(
    solution: Solution, ranges: Iterable[range], targets: np.ndarray, rakes: np.ndarray
) -> Solution:
    """Append every run of two or more subsections of each new fault, at rates that spend its moment."""
    area, ruptures, rates = solution.subsections.area, [], []
    for own in ranges:
        for run, step in slip_steps(targets[own].tolist()).items():
            # A lone faster subsection has no rupture of its own, and the fit does what it can for it.
            if (count := len(run)) < 2:
                continue
            first = own.start + run.start
            moment_rate = slip_moment_rate(area[first : first + count].sum(), step)
            for length in range(2, count + 1):
                places = count - length + 1
                share = (1 - WHOLE_SHARE) / (count - 1) / places + WHOLE_SHARE * (length == count)
                for start in range(first, first + places):
                    ruptures.append(np.arange(start, start + length))
                    magnitude = float(ucerf3_magnitude(area[ruptures[-1]].sum()))
                    rates.append(moment_rate * share / moment(magnitude))
    if not ruptures:
        return solution
    counts = np.array([len(rupture) for rupture in ruptures])
    return solution.extended(np.concatenate(ruptures), counts, np.array(rates), rakes)
