"""What a draft does to the hazard in the state's towns, and the flag that it raises if that is much."""

from dataclasses import dataclass
from weakref import ref

import hazard
from faultdb.faults.selectors.flags import Flag
from faultdb.faults.selectors.states import State, published_ancestor
from faultdb.products.hazard_models import HazardModel
from faultdb.products.town_hazard import PROBABILITIES, TownHazard, most_changed, with_caveats
from hazard.memory import cached

LARGE_CHANGE = 0.25  # of PGA, in any town


@dataclass(frozen=True)
class Effect:
    """Where hazard could not be computed, there is no `model` and a flag says why."""

    flags: list[Flag]
    towns: TownHazard | None = None
    model: hazard.SourceModel | None = None


def why_no_change(state: State) -> str:
    base = published_ancestor(state)
    no_base = f"{state.version} descends from no published version to compare with."
    return state.version.why_no_map or (base.version.why_no_map if base else no_base)


@cached
def _most_changed(*held: ref[hazard.SourceModel]) -> TownHazard:
    """The review page computes it, and the steps that follow ask again. The models are too large to keep."""
    before, after = (model() for model in held)
    assert before and after, "the caller holds them"  # noqa: PT018
    return most_changed(before, after)


def effect_of(state: State) -> Effect:
    base, model, slug = published_ancestor(state), HazardModel.of(state), state.version.slug
    assert base, "why_no_change comes first"
    try:
        before, after = HazardModel.of(base).source_model(), model.source_model()
        towns = with_caveats(_most_changed(ref(before), ref(after)), model, before, after)
    except hazard.HazardError as error:
        return Effect([Flag.of(slug, "hazard", f"hazard could not be computed: {error}", state.changeset)])
    most = max(towns.rows, key=lambda row: abs(row.change), default=None)
    if most is None or abs(most.change) < LARGE_CHANGE or state.version.is_loaded:
        return Effect([], towns, after)
    poe, motion = max(
        zip(PROBABILITIES, most.motions, strict=True), key=lambda pair: abs(pair[1].change or 0)
    )
    message = (
        f"hazard changes by {LARGE_CHANGE:.0%} or more, most in {most.site.name}: "
        f"PGA in g at {poe}% in 50 years, {motion}"
    )
    return Effect([Flag.of(slug, "hazard", message, before.digest, after.digest)], towns, after)


def hazard_flags(state: State) -> list[Flag]:
    return [] if why_no_change(state) else effect_of(state).flags
