"""The recipe of Petersen and others (1996)."""

from dataclasses import replace

from hazard.mfd.distributions import Shares, Spread, exponential
from hazard.mfd.scaling import surface_rupture_length
from hazard.recipes.fault_edits import fault_recipe
from hazard.recipes.rules import MIN_EXPONENTIAL, Rules
from hazard.settings import ALLUVIUM, FIRM_ROCK
from hazard.sources.gmm_set import GmmSet

B_VALUE = 0.9

CRUSTAL = GmmSet(
    "the 1996 crustal mix",
    models=("BJF97", "Sadigh97"),
    pga_models=("BJF93", "Sadigh97", "CB94"),
    reach=200.0,
    sites=(FIRM_ROCK, ALLUVIUM),
)


def gutenberg_richter(bins: int, spread: Spread, total: float) -> Shares:
    return exponential([MIN_EXPONENTIAL + step / 10 for step in range(bins + 1)], B_VALUE, total)


RULES = Rules(
    crustal=CRUSTAL,
    extensional=CRUSTAL,
    relations=("wells-coppersmith",),
    spread=Spread(),
    exponential_share=1 / 2,
    gutenberg_richter=gutenberg_richter,
    floating_length=surface_rupture_length,
)

RECIPE = replace(fault_recipe("1996", RULES), grid_bins=(0.2, "edges"))  # centred on M 5.0 to 7.0
