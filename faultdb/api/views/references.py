"""The bibliography."""

from drf_spectacular.utils import extend_schema
from rest_framework.response import Response

from faultdb.api import inputs, shapes
from faultdb.api.endpoints import Endpoint, operation
from faultdb.api.paging import Paged, page
from faultdb.faults.selectors.documents import reference_document
from faultdb.faults.selectors.references import bibliography, find_reference


class ReferenceQuery(Paged):
    search = inputs.name("Words of a key, author, title, year or DOI.", required=False)


@extend_schema(tags=["references"])
class References(Endpoint):
    @operation("list_references", {200: shapes.page_of(shapes.Reference)}, query=ReferenceQuery)
    def get(self) -> Response:
        """Search the bibliography."""
        return Response(page(self, bibliography(self.query.get("search", "")), reference_document))


@extend_schema(tags=["references"])
class Reference(Endpoint):
    @operation("get_reference", {200: shapes.Reference})
    def get(self, key: str) -> Response:
        """Read a reference."""
        return Response(reference_document(find_reference(key)))
