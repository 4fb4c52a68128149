"""Ruptures over subsections with their rates: what UCERF3 calls a fault system solution."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakValueDictionary

import numpy as np

from hazard.geo.subsections import Stretches, Subsections
from hazard.geo.surface import SEISMOGENIC_DEPTH
from hazard.gmm.base import Scenario, Values
from hazard.mfd.moment import RIGIDITY, moment
from hazard.mfd.scaling import ucerf3_magnitude
from hazard.records import SourceRecord
from hazard.sources.base import digest_of
from hazard.sources.rupture_tree import RuptureTree

# The rows of a table of ruptures.
MAGNITUDE, RAKE, DIP, WIDTH, TOP = range(5)
LIMITS = {DIP: (1.0, 90.0), WIDTH: (0.01, np.inf), TOP: (0.0, np.inf)}
RUPTURE_ARRAYS = ("magnitude", "rake", "dip", "width", "top")
STRETCH_ARRAYS = ("points", "point_count", "upper_depth", "lower_depth", "dip", "dip_azimuth", "aseismicity")


@dataclass(frozen=True, eq=False)
class Solution:
    """Ruptures and their annual rates. The rows of `table` are magnitude, rake, dip, width and top.

    One that is `edited_from` a published solution has those ruptures in their places, and then its own.
    """

    subsections: Subsections
    tree: RuptureTree
    table: np.ndarray
    rates: np.ndarray
    edited_from: "Solution | None" = None

    @cached_property
    def digest(self) -> str:
        tree, subsections = self.tree, self.subsections
        nodes = (tree.parent, tree.subsection, tree.leaf)
        return digest_of(subsections.owner, subsections.panels, *nodes, self.table, self.rates)

    @cached_property
    def slips(self) -> np.ndarray:
        """Each rupture's mean slip in mm: M0 / (rigidity × area)."""
        area = self.tree.over_ruptures(np.add, self.subsections.area)
        moments = moment(self.table[MAGNITUDE])
        return np.divide(moments * 1e3, RIGIDITY * area * 1e6, out=np.zeros_like(area), where=area > 0)

    @cached_property
    def slip_rates(self) -> np.ndarray:
        """The modelled slip rates: what the ruptures give each subsection, in mm/yr."""
        return self.slip_rates_of(self.rates)

    def slip_rates_of(self, rates: np.ndarray) -> np.ndarray:
        return self.tree.over_subsections(rates * self.slips, self.subsections.count)

    def extended(
        self,
        members: np.ndarray,
        counts: np.ndarray,
        rates: np.ndarray,
        rakes: np.ndarray,
        usual_rake: np.ndarray | float = 0.0,
    ) -> "Solution":
        """Append ruptures, given as for `RuptureTree.of`.

        `rakes` are the subsections', and a rupture on which none is known takes `usual_rake`.
        """
        if not len(counts):
            return self
        tree, subsections = RuptureTree.of(members, counts), self.subsections

        def total(values: np.ndarray | float) -> np.ndarray:
            return tree.over_ruptures(np.add, subsections.area * values)

        table, area = np.empty((len(self.table), len(counts))), total(1.0)
        table[MAGNITUDE] = ucerf3_magnitude(area)
        for row, values in ((DIP, subsections.dip), (WIDTH, subsections.width), (TOP, subsections.top)):
            table[row] = np.clip(total(values) / area, *LIMITS[row])
        slip = total(np.nan_to_num(np.exp(1j * np.radians(rakes))))
        table[RAKE] = np.where(slip == 0, usual_rake, np.angle(slip, deg=True))
        return replace(
            self,
            tree=self.tree.followed_by(tree),
            table=np.hstack([self.table, table.round(4)]),
            rates=np.r_[self.rates, rates],
        )


def published_stretches(record: SourceRecord) -> Stretches:
    arrays = {name: record.arrays[f"subsection_{name}"] for name in STRETCH_ARRAYS}
    return Stretches(np.arange(len(arrays["dip"])), **arrays)


_in_use: WeakValueDictionary[str, Solution] = WeakValueDictionary()


def published_solution(record: SourceRecord) -> Solution:
    """A version and its drafts get one object between them, so that its classes are worked out once."""
    arrays, stretches = record.arrays, published_stretches(record)
    # Stored arrays are read-only and an edited tree's are not. Copies spare numba compiling for both kinds.
    nodes = (np.array(arrays[name]) for name in ("node_parent", "node_subsection", "leaf"))
    # Stored in single precision; rounding gives back the printed figures, so that M 7.000 is not 6.9999.
    table = np.array([arrays[name] for name in RUPTURE_ARRAYS], float)
    solution = Solution(
        Subsections.of(len(stretches.subsection), stretches),
        RuptureTree(*nodes),
        table.round(4, out=table),
        arrays["rate"].astype(float),
    )
    return _in_use.setdefault(solution.digest, solution)


def scenario_of(table: Iterable[np.ndarray], rjb: np.ndarray, rrup: np.ndarray, rx: np.ndarray) -> Scenario:
    """From rows of magnitude, rake, dip, width and top. Rseis and `hanging_wall` serve older models."""
    magnitude, rake, dip, width, ztor = table
    return Scenario(
        magnitude=magnitude,
        rake=rake,
        dip=dip,
        width=width,
        ztor=ztor,
        zhyp=mid_depth(dip, width, ztor),
        rjb=rjb,
        rrup=rrup,
        rx=rx,
        rseis=np.maximum(rrup, np.hypot(rjb, SEISMOGENIC_DEPTH)),
        hanging_wall=np.multiply(rx > 0, rjb <= rx, dtype=float),
    )


def mid_depth(dip: Values, width: Values, ztor: Values) -> Values:
    return ztor + width * np.sin(np.radians(dip)) / 2
