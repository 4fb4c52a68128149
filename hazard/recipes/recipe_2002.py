"""The recipe of Cao and others (2003)."""

from hazard.mfd.distributions import Shares, Spread, exponential
from hazard.mfd.scaling import rupture_length
from hazard.recipes.fault_edits import fault_recipe
from hazard.recipes.rules import MIN_EXPONENTIAL, Rules
from hazard.settings import FIRM_ROCK
from hazard.sources.gmm_set import GmmSet

B_VALUE = 0.8
MODELS = ("BJF97", "Sadigh97", "AS97", "CB03")


def gutenberg_richter(bins: int, spread: Spread, total: float) -> Shares:
    """One bin is spread as a single magnitude is, two are left alone, and more move their upper end."""
    centres = [MIN_EXPONENTIAL + 0.05 + step / 10 for step in range(bins + 10)]
    if bins == 1:
        yield from spread.about(centres[0], total)
    elif bins == 2:
        yield from exponential(centres[:2], B_VALUE, total)
    else:
        for shift, weight in zip(spread.shifts, spread.weights, strict=True):
            yield from exponential(centres[: max(bins + round(10 * shift), 1)], B_VALUE, total * weight)


RULES = Rules(
    crustal=GmmSet("the 2002 crustal mix", MODELS, reach=200.0, sites=(FIRM_ROCK,)),
    extensional=GmmSet("the 2002 extensional mix", (*MODELS, "SEA99"), reach=200.0, sites=(FIRM_ROCK,)),
    relations=("ellsworth", "hanks-bakun"),
    spread=Spread((-0.2, 0.0, 0.2), (0.2, 0.6, 0.2), 0.12),
    exponential_share=1 / 3,
    gutenberg_richter=gutenberg_richter,
    floating_length=lambda magnitude, rake: float(rupture_length(magnitude)),
)

RECIPE = fault_recipe("2002", RULES)
