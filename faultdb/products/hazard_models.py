"""A hazard model: one state of a version, or the mix of several with equal weights."""

import threading
from collections.abc import Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from weakref import WeakValueDictionary

import hazard
from faultdb.errors import Refusal, Unknown
from faultdb.faults.merging.across import draft_across
from faultdb.faults.models import Changeset
from faultdb.faults.selectors.errata import across_errata, differing_errata, missing_errata, of_hazard
from faultdb.faults.selectors.sections import find_revision, revisions
from faultdb.faults.selectors.sources import source_record, source_revisions
from faultdb.faults.selectors.states import State, find_state, loaded_ancestor, state_of
from faultdb.products.building import build_model
from faultdb.published import catalog
from hazard import memory


@dataclass(frozen=True)
class HazardModel:
    states: tuple[State, ...]

    def __post_init__(self) -> None:
        for state in self.states:
            if not state.version.recipe:
                raise Refusal(f"{state.version} holds fault parameters only, and has no hazard.")

    def __str__(self) -> str:
        return " + ".join(map(str, self.states))

    @classmethod
    def of(cls, state: State) -> "HazardModel":
        return cls((state,))

    @classmethod
    def find(cls, name: str) -> "HazardModel":
        return cls(tuple(map(find_state, catalog.members(name))))

    @classmethod
    def from_changesets(cls, numbers: Sequence[int]) -> "HazardModel":
        changesets = Changeset.objects.select_related("version").in_bulk(numbers)
        return cls(tuple(state_of(changesets[number]) for number in numbers))

    @property
    def changesets(self) -> list[int]:
        return [state.changeset for state in self.states]

    def source_model(self) -> hazard.SourceModel:
        # A changeset's time tells it from one of the same number that was rolled back.
        times = dict(Changeset.objects.filter(number__in=self.changesets).values_list("number", "time"))
        return equal_mix([_built(state, times[state.changeset]) for state in self.states])

    def find_section(self, name: str) -> str:
        """The slug of a section that any of the states has."""
        for state in self.states[1:]:
            with suppress(Unknown):
                return find_revision(state, name).section.slug
        return find_revision(self.states[0], name).section.slug

    def missing_errata(self) -> list[str]:
        """Those that bear on a result, which the errata that move no hazard do not."""
        return [note for state in self.states for note in missing_errata(state, hazard_only=True)]

    def published(self) -> "HazardModel | None":
        """The published model that a draft's hazard is a difference from. A parentless draft has none."""
        if len(self.states) > 1:
            return self
        ancestor = loaded_ancestor(self.states[0])
        return HazardModel.of(ancestor) if ancestor else None


def equal_mix(models: list[hazard.SourceModel]) -> hazard.SourceModel:
    return models[0] if len(models) == 1 else hazard.mix([(1 / len(models), model) for model in models])


def records_of(state: State) -> tuple[list[hazard.Section], list[hazard.SourceRecord]]:
    sections = [revision.as_section() for revision in revisions(state)]
    return sections, list(map(source_record, source_revisions(state)))


def _build(state: State) -> hazard.SourceModel:
    return build_model(state.version.recipe, *records_of(state))


_building: WeakValueDictionary[int, AbstractContextManager[bool]] = WeakValueDictionary()


def _built(state: State, time: object) -> hazard.SourceModel:
    """A page asks for its parts at once, and one thread builds the model for all of them."""
    with _building.setdefault(state.changeset, threading.RLock()):
        return memory.store.get((_build, state, time), lambda: _build(state), memory.MODEL)


def _with_errata_of(state: State, other: State) -> hazard.SourceModel:
    errata = of_hazard(differing_errata(state, other))
    if not errata or state.version.is_loaded:
        return HazardModel.of(across_errata(state, errata) if errata else state).source_model()
    sections, sources = draft_across(state, errata)
    return build_model(state.version.recipe, sections, sources)


def intermediate_model(old: HazardModel, new: HazardModel) -> hazard.SourceModel | None:
    """`old` with the errata of hazard added or reverted, to match `new`; None if the two have the same.

    From `old` to this model is the errata's part of the change, and from this model to `new` the curator's.
    """
    if not any(of_hazard(differing_errata(state, new.states[0])) for state in old.states):
        return None
    return equal_mix([_with_errata_of(state, new.states[0]) for state in old.states])
