"""Which subsections each rupture breaks, as a prefix tree.

Most ruptures are another rupture plus one subsection, so FM3.1's 16 million memberships fit in half a
million nodes, and one pass over the nodes does what would otherwise be a pass over every membership.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

ROOT = -1


@dataclass(frozen=True, eq=False)
class RuptureTree:
    """Node n adds `subsection[n]` to its `parent[n]`, an earlier node. Rupture r ends at node `leaf[r]`."""

    parent: np.ndarray
    subsection: np.ndarray
    leaf: np.ndarray

    @classmethod
    def of(cls, members: np.ndarray, counts: np.ndarray) -> "RuptureTree":
        """From every rupture's subsections in one array, and how many each rupture has."""
        longest_first = np.argsort(-counts, kind="stable")
        starts = (np.cumsum(counts) - counts)[longest_first]
        longer_than = np.cumsum(np.bincount(counts)[::-1])[::-1][1:]
        node = np.full(len(counts), ROOT, np.int32)
        parents, subsections, total = [], [], 0
        for depth, count in enumerate(longer_than):
            parent, added = node[:count], members[starts[:count] + depth]
            # Only neighbours in the list are compared, which finds nearly all sharing and needs no sort.
            is_new = np.r_[True, (parent[1:] != parent[:-1]) | (added[1:] != added[:-1])]
            keys, which = np.unique(
                (parent[is_new].astype(np.int64) << 16) + added[is_new], return_inverse=True
            )
            parents.append(keys >> 16)
            subsections.append(keys & 0xFFFF)
            node[:count] = total + which[np.cumsum(is_new) - 1]
            total += len(keys)
        leaf = np.empty_like(node)
        leaf[longest_first] = node
        return cls(np.concatenate(parents, dtype=np.int32), np.concatenate(subsections, dtype=np.int16), leaf)

    @cached_property
    def _generations(self) -> list[slice]:
        """Runs of nodes whose parents all come before the run."""
        latest = np.maximum.accumulate(self.parent)
        runs, start = [], 0
        while start < len(latest):
            runs.append(slice(start, int(np.searchsorted(latest, np.int32(start)))))
            start = runs[-1].stop
        return runs

    def over_ruptures(self, combine: np.ufunc, values: np.ndarray) -> np.ndarray:
        """Reduce a value of each subsection over each rupture, with `np.add`, `np.minimum` or the like."""
        at_node = values[self.subsection]
        for run in self._generations:
            parent, own = self.parent[run], at_node[run]
            combine(own, at_node[parent], out=own, where=parent != ROOT)
        return at_node[self.leaf]

    def over_subsections(self, values: np.ndarray, count: int) -> np.ndarray:
        """Sum a value of each rupture onto each of `count` subsections that it breaks."""
        return np.bincount(self.subsection, self._through_nodes(values), count)

    def _through_nodes(self, values: np.ndarray) -> np.ndarray:
        # The spare last place takes what the roots pass on.
        through = np.bincount(self.leaf, values, len(self.parent) + 1)
        for run in reversed(self._generations):
            np.add.at(through, self.parent[run], through[run].copy())
        return through[:-1]

    def only(self, ruptures: np.ndarray) -> "RuptureTree":
        """Return the tree of some of the ruptures, given by their numbers."""
        kept = self._through_nodes(np.bincount(ruptures, minlength=len(self.leaf))) > 0
        number = np.append(np.cumsum(kept, dtype=np.int32) - 1, np.int32(ROOT))
        return RuptureTree(number[self.parent[kept]], self.subsection[kept], number[self.leaf[ruptures]])

    def renumbered(self, number: np.ndarray) -> "RuptureTree":
        """Return the same tree with node n as node `number[n]`."""
        parent, subsection = np.empty_like(self.parent), np.empty_like(self.subsection)
        parent[number], subsection[number] = np.append(number, np.int32(ROOT))[self.parent], self.subsection
        return RuptureTree(parent, subsection, number[self.leaf])

    def without(self, gone: np.ndarray) -> tuple["RuptureTree", np.ndarray]:
        """Cut the ruptures at the subsections marked `gone`.

        Return a tree whose further ruptures are the remaining runs, and the rupture each run was part of.
        The ruptures that were cut keep their places, but no longer mean anything.
        """
        is_gone, has_parent = gone[self.subsection], self.parent != ROOT
        after_gap = has_parent & is_gone[self.parent]
        # Where the run before each node's own run ends, so that a rupture's runs form a chain.
        earlier_end = np.full(len(self.parent), ROOT, np.int32)
        for run in self._generations:
            parent = self.parent[run]
            opens_gap = is_gone[run] & ~after_gap[run]
            earlier_end[run] = np.where(opens_gap | ~has_parent[run], parent, earlier_end[parent])
        whole = np.flatnonzero(self.over_ruptures(np.logical_or, gone))
        end = self.leaf[whole]
        end = np.where(is_gone[end], earlier_end[end], end)
        leaves, origins = [self.leaf], [whole[:0]]
        while (end != ROOT).any():
            whole, end = whole[end != ROOT], end[end != ROOT]
            leaves.append(end)
            origins.append(whole)
            end = earlier_end[end]
        parent = np.where(after_gap, np.int32(ROOT), self.parent)
        return RuptureTree(parent, self.subsection, np.concatenate(leaves)), np.concatenate(origins)
