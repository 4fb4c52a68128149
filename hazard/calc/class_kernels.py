"""Compiled loops that sort ruptures into the classes of `rupture_classes` and the boxes of `far_table`."""

import math

import numpy as np

from hazard.calc.compiled import Array, kernel, part
from hazard.gmm.nga import mechanism
from hazard.sources.solution import DIP, MAGNITUDE, RAKE, TOP, WIDTH

# The coarsest cells in magnitude, dip, ln(width) and top. They are halved for a rupture each time that its
# share of the earthquakes on one of its subsections passes one of SHARES.
CELL = np.array([0.1, 90.0, 0.8, 1.5])
SHARES = (0.0004, 0.0015, 0.005, 0.016, 0.064)
# Within NEAR_KM of a site the hanging-wall terms turn sharply with geometry, so cells are cut finer there.
NEAR_KM, NEAR_CUTS = 30.0, np.array([1, 48, 4, 4])
# Bands of dip, by its cosine. The steeper a rupture, the nearer to it do the hanging-wall terms fade.
BAND_COSINES = np.array([0.0, 0.1, 0.3, 0.55, 0.8, 1.0])
BAND_EDGES = np.degrees(np.arccos(BAND_COSINES[1:-1]))
RAKES = np.arange(-180, 180.5, 0.5)  # each whole degree, and one rake between each two
MECHANISMS = mechanism(RAKES)
# No panel straddles a step in the added branches, nor the models' main hinges in magnitude and depth.
PANEL, PANELS = 0.25, 48
DEPTH_STEP, DEPTH_NODES = 1.4, 128
BOX_KEYS = len(BAND_COSINES) - 1, len(RAKES), PANELS, DEPTH_NODES, DEPTH_NODES


@part
def dip_band(dip: Array) -> Array | int:
    band = 0
    for edge in BAND_EDGES:
        band = band + (dip < edge)
    return band


@part
def rake_place(rake: Array) -> np.intp:
    return np.intp(np.floor(rake) + np.ceil(rake) + 360)


@kernel
def class_keys(table: Array, shares: Array, magnitude_steps: tuple[float, ...]) -> tuple[Array, Array]:
    """Return a key for each rupture's far class, and the number of its near class within that."""
    keys, cuts = np.empty(len(shares), np.int64), np.empty(len(shares), np.int16)
    for r in range(len(shares)):
        fineness, size, within = 0, 0, 0
        for share in SHARES:
            fineness += shares[r] >= share
        # No class straddles a step in a ground-motion model or in the added branches.
        for step in magnitude_steps:
            size += table[MAGNITUDE, r] >= step
        key = (fineness * 3 + size) * 8 + MECHANISMS[rake_place(table[RAKE, r])]
        key = key * len(BAND_COSINES) + dip_band(table[DIP, r])
        values = table[MAGNITUDE, r], table[DIP, r], math.log1p(table[WIDTH, r]), table[TOP, r]
        for axis in range(len(CELL)):
            place = min(max(values[axis] / CELL[axis] * (1 << fineness), 0.0), 4095.0)
            key = key * 4096 + int(place)
            within = within * NEAR_CUTS[axis] + int((place - int(place)) * NEAR_CUTS[axis])
        keys[r], cuts[r] = key, within
    return keys, cuts


@kernel
def mean_members(member_of: Array, count: int, table: Array, shares: Array) -> Array:
    """Return the mean rupture of each of `count` classes, as a row."""
    means, totals = np.zeros((count, len(table))), np.zeros(count)
    for r in range(len(shares)):
        own, weight = np.uint32(member_of[r]), shares[r] + 1e-30
        totals[own] += weight
        for row in range(len(table)):
            means[own, row] += table[row, r] * weight
        means[own, RAKE] = table[RAKE, r]  # any member's will do, and a mean of angles would not
    for own, row in np.ndindex(means.shape):
        if row != RAKE:
            means[own, row] /= totals[own]
    return means


@kernel
def box_keys(table: Array, ruptures: Array, standing_for: Array) -> tuple[Array, Array]:
    """Return each of some ruptures' box, as a flat index into `BOX_KEYS`, and its place within the box."""
    keys, places = np.empty(len(ruptures), np.int64), np.empty((len(ruptures), 3), np.float32)
    for i, r in enumerate(ruptures):
        dip, top = table[DIP, r], table[TOP, r]
        hypocentre = top + table[WIDTH, r] * math.sin(math.radians(dip)) / 2
        key = dip_band(dip) * len(RAKES) + standing_for[rake_place(table[RAKE, r])]
        steps = table[MAGNITUDE, r] / PANEL, top / DEPTH_STEP, hypocentre / DEPTH_STEP
        for axis, value in enumerate(steps):
            place = min(max(value, 0.0), BOX_KEYS[2 + axis] - 2.0)
            key, places[i, axis] = key * BOX_KEYS[2 + axis] + int(place), place - int(place)
        keys[i] = key
    return keys, places
