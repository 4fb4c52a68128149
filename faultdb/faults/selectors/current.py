"""The current model, and where each version stands in its line."""

from dataclasses import asdict, dataclass

from django.db.models import Max

from faultdb.domain.records import Document
from faultdb.faults.models import LineChoice, Version
from faultdb.faults.selectors.lines import line_head, lines, publications_lacked, root_id
from faultdb.faults.selectors.states import State, find_version
from faultdb.faults.selectors.versions import version_summaries

FIRST_LINE = "fm3.1"


@dataclass(frozen=True)
class Standing:
    line: str
    is_head: bool
    is_alternative: bool
    is_current: bool
    behind: list[str]


def current_line() -> Version:
    choice = LineChoice.objects.select_related("line").last()
    return choice.line if choice else find_version(FIRST_LINE)


def current_model() -> State:
    return line_head(current_line())


def standings(states: list[State]) -> list[Standing]:
    """One for each state, with no query for each. Only a published state is a head."""
    known, chosen = lines(), current_line()
    loaded = {pk for pk, line in known.items() if line.root.is_loaded}
    roots = [root_id(state, loaded) for state in states]
    slugs = dict(Version.objects.filter(pk__in=roots).values_list("pk", "slug"))
    # A loaded model's last changeset moves with its errata, so it is read for all of them at once.
    ends = Version.objects.filter(pk__in=loaded).values_list("pk", Max("changesets__number"))
    heads = dict(ends) | {pk: line.heads[-1].changeset for pk, line in known.items() if line.heads}
    alternatives = {state.version for line in known.values() for state in line.alternatives}
    found = []
    lacked = publications_lacked(states, [known.get(root) for root in roots])
    for state, root, behind in zip(states, roots, lacked, strict=True):
        is_head, names = heads.get(root) == state.changeset, [each.version.slug for each in behind]
        is_alternative, is_current = state.version in alternatives, is_head and root == chosen.pk
        found.append(Standing(slugs[root], is_head, is_alternative, is_current, names))
    return found


def summaries_in_lines(states: list[State]) -> list[Document]:
    """The list of versions, with where each stands."""
    pairs = zip(version_summaries(states), standings(states), strict=True)
    return [summary | asdict(standing) for summary, standing in pairs]
