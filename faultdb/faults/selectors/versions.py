"""The list of versions."""

from django.db.models import Count, Max, Value

from faultdb.domain.records import Document
from faultdb.faults.models import Version
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import State, with_histories


def heads() -> list[State]:
    versions = Version.objects.select_related("parent").annotate(last=Max("changesets__number"))
    return with_histories([State(version, version.last) for version in versions.order_by("id")])


def version_summaries(states: list[State] | None = None) -> list[Document]:
    states = heads() if states is None else states
    if not states:
        return []
    first, *rest = (
        revisions(state)
        .order_by()
        .values(of=Value(state.version.pk))
        .annotate(count=Count("pk"))
        .values_list("of", "count")
        for state in states
    )
    counts = dict(first.union(*rest, all=True))
    return [
        {
            "slug": state.version.slug,
            "name": state.version.name,
            "status": state.version.status,
            "sections": counts.get(state.version.pk, 0),
            "parent": state.version.parent.slug if state.version.parent else None,
            "recipe": state.version.recipe or None,
            "changeset": state.changeset,
            "description": state.version.description,
            "owner": state.version.owner or None,
            "is_private": state.version.is_private,
            "is_archived": state.version.is_archived,
        }
        for state in states
    ]
