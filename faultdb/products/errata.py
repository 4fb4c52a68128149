"""An erratum's part in a change of hazard, apart from the curator's."""

import hazard
from faultdb.faults.models import SourceEntry
from faultdb.faults.selectors.errata import across_errata, differing_errata
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.sources import source_record, source_revisions
from faultdb.faults.selectors.states import State
from faultdb.products.hazard_models import HazardModel, equal_mix


def _with_errata_of(state: State, other: State) -> hazard.SourceModel:
    errata = differing_errata(state, other)
    if not errata or state.version.is_loaded:
        return HazardModel.of(across_errata(state, errata) if errata else state).source_model()
    corrected = SourceEntry.objects.filter(changeset__in=errata).values("slug")
    sources = [
        *source_revisions(state).exclude(slug__in=corrected),
        *source_revisions(across_errata(state, errata)).filter(slug__in=corrected),
    ]
    sections = [revision.as_section() for revision in revisions(state)]
    return hazard.build_model(state.version.recipe, sections, list(map(source_record, sources)))


def intermediate_model(old: HazardModel, new: HazardModel) -> hazard.SourceModel | None:
    """`old` with the sources of errata added or reverted, to match `new`; None if the two have the same.

    From `old` to this model is the errata's part of the change, and from this model to `new` the curator's.
    """
    if not any(differing_errata(state, new.states[0]) for state in old.states):
        return None
    return equal_mix([_with_errata_of(state, new.states[0]) for state in old.states])
