"""A state's sections, ready to list and to draw."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from django.utils.html import format_html
from django.utils.safestring import SafeString

from faultdb.domain.fields import RANKS
from faultdb.domain.senses import mechanism
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import State
from faultdb.formats.planes import plane_of
from faultdb.web.caching import cache_by_state
from hazard.records import Section


@dataclass(frozen=True)
class ListedSection:
    revision: int
    section: Section
    rank: str | None
    stated_length: float | None  # all the length that a section with no trace has
    is_edited: bool

    @cached_property
    def columns(self) -> dict[str, Any]:
        """What the table is sorted by."""
        section = self.section
        return {
            "name": section.name.casefold(),
            "slip_rate": section.slip_rate,
            "rank": RANKS.index(self.rank) if self.rank else None,
            "mechanism": mechanism(section.rake),
            "dip": section.dip,
            "length": section.length or self.stated_length,
        }

    @cached_property
    def row(self) -> SafeString:
        """Not a template, which would take ten times as long over hundreds of rows."""
        columns = self.columns
        return format_html(
            '<tr data-slug="{slug}"><th scope="row"><a href="sections/{slug}/">{name}</a>{tag}</th>'
            '<td class="number">{slip_rate}</td><td class="nowrap wide-only">{rank}</td>'
            '<td class="nowrap">{mechanism}</td>'
            '<td class="number wide-only">{dip}</td><td class="number">{length}</td></tr>',
            slug=self.section.slug,
            name=self.section.name,
            tag=SafeString(' <span class="tag edited">edited</span>' if self.is_edited else ""),
            rank=self.rank or "–",
            mechanism=columns["mechanism"] or "–",
            **{
                name: "–" if columns[name] is None else format(columns[name], style)
                for name, style in (("slip_rate", ".3g"), ("dip", ".0f"), ("length", ".0f"))
            },
        )


@cache_by_state()
def listing(state: State) -> dict[str, ListedSection]:
    own = set() if state.version.is_loaded else set(state.version.changesets.values_list("pk", flat=True))
    return {
        row.section.slug: ListedSection(
            row.pk, row.as_section(), row.slip_rate_rank, row.stated_length, row.changeset_id in own
        )
        for row in revisions(state)
    }


def lower_edge(section: Section) -> np.ndarray | None:
    """[point, (lon, lat)] of the plane's bottom: the trace moved down dip. None where it is not known."""
    if (plane := plane_of(section)) is None:
        return None
    corners = shapely.get_coordinates(plane).reshape(-1, 5, 2)
    return np.vstack([corners[:, 3], corners[-1, 2]])
