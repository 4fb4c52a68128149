"""The anchored fit: the rates nearest to a prior that meet the slip rates and keep the other constraints.

It minimises Σ w (x ln(x/q) − x + q) + ½ Σ ((Ax − b)/σ)² over the rates x, from the prior rates q. At the
minimum x = q exp(−Aᵀλ / w), so only one multiplier λ for each row of A has to be found.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from hazard.calc.tree_kernels import only, over_ruptures, over_subsections
from hazard.recipes.ucerf3.constraints import detection_chances, shares_above, site_rates
from hazard.sources.rupture_set import Fit
from hazard.sources.rupture_tree import RuptureTree
from hazard.sources.solution import MAGNITUDE, Solution

# The rows' sigmas, as shares of their targets. A paleoseismic site has its own.
SUBSECTION_SIGMA, SECTION_SIGMA, MAGNITUDE_SIGMA, PARKFIELD_SIGMA = 0.03, 0.004, 0.1, 0.1
MAGNITUDE_BINS = np.arange(5.95, 8.1, 0.1)  # their centres; the first and last are open
PARKFIELD_SUBSECTIONS = 6  # the fewest that its M 6 earthquakes break
FREEING_SHARE, FREEING_MISS = 0.2, 0.005  # of a subsection's target
MIN_MOVE = 0.01
NEGLIGIBLE = 0.3  # of the mean slip that a subsection's ruptures carry
CLOSE_ENOUGH = 0.01  # of a row's sigma
MAX_STEPS = 100


def fitted_rates(prior: Solution, fit: Fit) -> np.ndarray:
    """Return the prior's rates, fitted near the edited subsections and exactly as they were elsewhere."""
    direct = prior.tree.over_ruptures(np.logical_or, fit.edited)
    direct[len(fit.before.rates) :] = True
    free, rates = _free_ruptures(prior, fit, direct), prior.rates.copy()
    if len(free):
        rates[free] = _solve(_Rows(prior, fit, free), prior.rates[free])
    published = np.resize(fit.before.rates, len(rates))
    return np.where(~direct & (np.abs(rates - published) < MIN_MOVE * published), published, rates)


def _free_ruptures(prior: Solution, fit: Fit, direct: np.ndarray) -> np.ndarray:
    """Return the `direct` ruptures, and those on subsections that depend on them or have lost slip."""
    tree, before, targets = prior.tree, fit.before, fit.targets
    # What they carried before counts too, since those that crossed a retired section now carry nothing.
    carried = np.zeros(len(targets))
    carried[: before.subsections.count] = before.slip_rates_of(before.rates * direct[: len(before.rates)])
    carried = np.maximum(carried, prior.slip_rates_of(prior.rates * direct))
    freed = (carried >= FREEING_SHARE * targets) | (
        np.abs(prior.slip_rates - targets) > FREEING_MISS * targets
    )
    # A rupture that carries far less slip than is usual on each of its subsections could not help.
    usual = targets / np.maximum(tree.over_subsections(prior.rates > 0, len(targets)), 1)
    least = NEGLIGIBLE * tree.over_ruptures(np.minimum, np.where(freed, usual, np.inf))
    return np.flatnonzero((direct | (prior.rates * prior.slips >= least)) & (prior.rates > 0))


def _size_rows(solution: Solution, fit: Fit) -> sparse.csr_array:
    """Return the rows of the magnitude bins and of Parkfield, over all of a solution's ruptures."""
    count, bins = len(solution.rates), len(MAGNITUDE_BINS)
    # A rupture is shared between the two nearest bins, so that a small change of magnitude moves no row far.
    place = np.interp(solution.table[MAGNITUDE], MAGNITUDE_BINS, np.arange(bins))
    low = np.minimum(place.astype(int), bins - 2)
    inside = np.isin(np.arange(solution.subsections.count), fit.parkfield)
    at_parkfield = over_ruptures(solution.tree, np.where(inside, 1.0, -np.inf)) >= PARKFIELD_SUBSECTIONS
    values = np.column_stack([1 - (place - low), place - low, at_parkfield])
    rows = np.column_stack([low, low + 1, np.full(count, bins)])
    return sparse.csc_array((values.ravel(), rows.ravel(), np.arange(count + 1) * 3), (bins + 1, count))


def _other_rows(
    prior: Solution, fit: Fit, free: np.ndarray, tree: RuptureTree
) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
    """Return the rows of sizes, the prior's misfits and their sigmas, all over their targets.

    `tree` is that of the `free` ruptures, which are the rows' columns.
    """
    magnitudes = prior.table[MAGNITUDE, free]

    def row(values: np.ndarray, marked: np.ndarray) -> sparse.csr_array:
        columns = np.flatnonzero((over_ruptures(tree, marked) > 0) & (values != 0))
        return sparse.csr_array((values[columns], columns, [0, len(columns)]), (1, len(values)))

    sizes, held = _size_rows(prior, fit), _size_rows(fit.before, fit) @ fit.before.rates
    shares = np.r_[np.full(len(MAGNITUDE_BINS), MAGNITUDE_SIGMA), PARKFIELD_SIGMA]
    large = [row(shares_above(magnitudes, each.least), each.subsections) for each in fit.large]

    now = np.r_[sizes @ prior.rates, [(r @ prior.rates[free])[0] for r in large]]
    targets = np.r_[held, [each.rate for each in fit.large]]
    sigmas = np.r_[shares * held, [each.sigma for each in fit.large]]
    kept = np.flatnonzero(targets > 0)
    stacked = sparse.vstack([sizes[:, free], *large], format="csr")[kept]
    rows = sparse.csr_array(sparse.diags_array(1 / targets[kept]) @ stacked)
    rows.eliminate_zeros()
    return rows, now[kept] / targets[kept] - 1, sigmas[kept] / targets[kept]


class _SiteRows:
    """The rows of the paleoseismic sites that the free ruptures pass, each divided by its target.

    They are summed through the tree, since a long rupture passes dozens of sites.
    """

    def __init__(self, prior: Solution, fit: Fit, free: np.ndarray, tree: RuptureTree) -> None:
        self._tree, self._count = tree, len(fit.targets)
        self._chances = detection_chances(prior.table[MAGNITUDE, free])
        at, targets = (
            np.array([site.subsection for site in fit.sites], int),
            site_rates(fit.before, fit.sites),
        )
        kept = (np.bincount(tree.subsection, None, self._count)[at] > 0) & (targets > 0)
        self._at, self._targets = at[kept], targets[kept]
        self.misfits = site_rates(prior, fit.sites)[kept] / self._targets - 1
        self.sigmas = np.array([site.sigma for site in fit.sites])[kept] / self._targets

    def times(self, rates: np.ndarray) -> np.ndarray:
        return over_subsections(self._tree, rates * self._chances, self._count)[self._at] / self._targets

    def transposed_times(self, multipliers: np.ndarray) -> np.ndarray:
        own = np.bincount(self._at, multipliers / self._targets, self._count)
        return over_ruptures(self._tree, own) * self._chances

    def squares_times(self, spread: np.ndarray) -> np.ndarray:
        return self.times(spread * self._chances) / self._targets


class _Rows:
    """A over the free ruptures: rows for the subsections, the sites and the sizes, each over its target.

    `wanted` is b, less what the other ruptures give. `weights` is w.
    """

    def __init__(self, prior: Solution, fit: Fit, free: np.ndarray) -> None:
        self._tree, self._slips = only(prior.tree, free), prior.slips[free]
        self._count = count = len(fit.targets)
        touched = (np.bincount(self._tree.subsection, None, count) > 0) & (fit.targets > 0)
        self._per_target = np.divide(1, fit.targets, out=np.zeros(count), where=touched)
        self.weights = self._slips * over_ruptures(self._tree, self._per_target)

        self._sites = sites = _SiteRows(prior, fit, free, self._tree)
        self._others, misfits, sigmas = _other_rows(prior, fit, free, self._tree)
        self._columns, self._squares = self._others.T, self._others.power(2)
        self.sigmas = np.r_[np.full(count, SUBSECTION_SIGMA), sites.sigmas, sigmas]
        self.wanted = (
            self.times(prior.rates[free])
            - np.r_[prior.slip_rates * self._per_target - touched, sites.misfits, misfits]
        )

        # A section's mean is a sum of its subsections' rows, so it needs no multiplier: it only ties their
        # misfits together, and the Sherman-Morrison formula gives their covariance.
        moments = prior.subsections.area * fit.targets
        self._groups = fit.groups
        self._means = touched * moments / np.maximum(np.bincount(fit.groups, moments)[fit.groups], 1e-300)
        squares = np.bincount(fit.groups, self._means**2)
        self._ties = SUBSECTION_SIGMA**4 / (SECTION_SIGMA**2 + SUBSECTION_SIGMA**2 * squares)

    def times(self, rates: np.ndarray) -> np.ndarray:
        slip_rates = over_subsections(self._tree, rates * self._slips, self._count)
        return np.concatenate([slip_rates * self._per_target, self._sites.times(rates), self._others @ rates])

    def transposed_times(self, multipliers: np.ndarray) -> np.ndarray:
        own, of_sites, others = np.split(multipliers, [self._count, self._count + len(self._sites.sigmas)])
        sums = over_ruptures(self._tree, own * self._per_target) * self._slips
        return sums + self._sites.transposed_times(of_sites) + self._columns @ others

    def covariance_times(self, multipliers: np.ndarray) -> np.ndarray:
        product = self.sigmas**2 * multipliers
        means = np.bincount(self._groups, self._means * multipliers[: self._count])
        product[: self._count] -= self._means * (self._ties * means)[self._groups]
        return product

    def diagonal(self, spread: np.ndarray) -> np.ndarray:
        """Return the diagonal of A diag(spread) Aᵀ + diag(σ²)."""
        own = over_subsections(self._tree, spread * self._slips**2, self._count) * self._per_target**2
        return np.r_[own, self._sites.squares_times(spread), self._squares @ spread] + self.sigmas**2


def _solve(rows: _Rows, prior: np.ndarray) -> np.ndarray:
    """Minimise Σ wx + bᵀλ + ½ λᵀ cov λ by Newton's method, each step found by conjugate gradients."""

    def value(multipliers: np.ndarray, exponents: np.ndarray) -> float:
        with np.errstate(over="ignore"):
            entropy = (rows.weights * prior * np.exp(exponents)).sum()
        return entropy + (multipliers * (rows.wanted + rows.covariance_times(multipliers) / 2)).sum()

    multipliers, exponents = np.zeros(len(rows.wanted)), np.zeros(len(prior))
    for _ in range(MAX_STEPS):
        rates = prior * np.exp(exponents)
        gradient = rows.wanted - rows.times(rates) + rows.covariance_times(multipliers)
        # The first step is always taken, so that even the smallest edit is fitted.
        if multipliers.any() and np.abs(gradient / rows.sigmas).max() < CLOSE_ENOUGH:
            break
        step = _newton_step(rows, rates / rows.weights, gradient)
        change, start, size = -rows.transposed_times(step) / rows.weights, value(multipliers, exponents), 1.0
        while size > 1e-12 and not value(multipliers + size * step, exponents + size * change) < start:
            size /= 2
        if size <= 1e-12:
            break
        multipliers, exponents = multipliers + size * step, exponents + size * change
    return prior * np.exp(exponents)


def _newton_step(rows: _Rows, spread: np.ndarray, gradient: np.ndarray) -> np.ndarray:
    def hessian_times(vector: np.ndarray) -> np.ndarray:
        return rows.times(spread * rows.transposed_times(vector)) + rows.covariance_times(vector)

    hessian = LinearOperator((len(gradient),) * 2, hessian_times, dtype=float)
    return cg(hessian, -gradient, rtol=0.2, maxiter=200, M=sparse.diags_array(1 / rows.diagonal(spread)))[0]
