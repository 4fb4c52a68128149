"""What produces a version's earthquakes."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response

from faultdb.api import inputs, shapes
from faultdb.api.endpoints import Endpoint, operation
from faultdb.api.errors import blaming
from faultdb.api.paging import Paged, page
from faultdb.faults.selectors.documents import source_document
from faultdb.faults.selectors.sections import find_revision, with_citations
from faultdb.faults.selectors.sources import find_source, source_revisions
from faultdb.faults.selectors.states import find_state
from hazard.records import SOURCE_KINDS


class SourceQuery(Paged):
    kind = serializers.ChoiceField(SOURCE_KINDS, required=False)
    section = inputs.name("Only the sources that rupture this section.", required=False)


@extend_schema(tags=["sources"])
class Sources(Endpoint):
    @operation("list_sources", {200: shapes.page_of(shapes.Source)}, query=SourceQuery)
    def get(self, slug: str) -> Response:
        """List a version's sources."""
        state = find_state(slug)
        rows = with_citations(source_revisions(state).defer("spans"))
        if kind := self.query.get("kind"):
            rows = rows.filter(kind=kind)
        if name := self.query.get("section"):
            with blaming("section"):
                rows = rows.filter(sections__contains=[find_revision(state, name).section.slug])
        return Response(page(self, rows, source_document, url=self.url("sources", state)))


@extend_schema(tags=["sources"])
class Source(Endpoint):
    @operation("get_source", {200: shapes.Source})
    def get(self, slug: str, source: str) -> Response:
        """Read a source."""
        return Response(source_document(find_source(find_state(slug), source)))
