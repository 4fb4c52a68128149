"""Which corrections to a published model a state holds, and which it lacks."""

from faultdb.faults.models import Changeset, Version
from faultdb.faults.selectors.states import State, find_state, loaded_ancestor, state_before, state_of


def errata_of(state: State) -> list[Changeset]:
    """Every erratum of the published model that the state is or descends from, whether it holds it or not."""
    ancestor = loaded_ancestor(state)
    return list(ancestor.version.changesets.filter(is_erratum=True)) if ancestor else []


def describe(erratum: Changeset) -> str:
    title = erratum.reason.partition(". ")[0].removeprefix("Erratum: ").rstrip(".")
    return f"the erratum {erratum.version}@{erratum.number} ({title})"


def missing_errata(state: State) -> list[str]:
    """A sentence for each erratum that the state lacks, with what to do about it."""
    missing = [erratum for erratum in errata_of(state) if not state.contains(erratum)]
    if not missing:
        return []
    published = missing[0].version
    if state.version == published:
        return [f"{state} lacks {describe(each)}. The corrected model is {published}." for each in missing]
    draft = "a fork of it" if state.version.status == Version.Status.PUBLISHED else state.version
    remedy = f"To take it in, merge {published} into {draft}."
    return [f"{state.version} lacks {describe(each)}. {remedy}" for each in missing]


def lacking_errata(states: list[State]) -> list[State]:
    """Those of the states that lack an erratum, in two queries however many there are."""
    errata = list(Changeset.objects.filter(is_erratum=True))
    loaded = set(Version.objects.filter(is_loaded=True).values_list("pk", flat=True))

    def lacks(state: State) -> bool:
        ancestor = next((version for version, _ in state.history if version in loaded), None)
        return any(each.version_id == ancestor and not state.contains(each) for each in errata)

    return list(filter(lacks, states))


def across_errata(state: State, errata: list[Changeset]) -> State:
    """The published model with these errata if the state lacks them, and before them if it holds them."""
    return find_state(str(state_before(errata[0]))) if state.contains(errata[0]) else state_of(errata[-1])


def differing_errata(old: State, new: State) -> list[Changeset]:
    """The errata of `old`'s published model that one of the two states holds and the other lacks.

    An erratum is repeated on each model that had the error, with the same reason.
    """
    held = {erratum.reason: new.contains(erratum) for erratum in errata_of(new)}
    return [each for each in errata_of(old) if held.get(each.reason) == (not old.contains(each))]
