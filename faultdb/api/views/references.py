"""The bibliography."""

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin

from faultdb.api.filters import ReferenceFilterSet
from faultdb.api.serializers.references import ReferenceSerializer
from faultdb.api.views.base import BaseViewSet
from faultdb.faults.models import Reference
from faultdb.faults.selectors.references import bibliography, find_reference


@extend_schema(tags=["references"])
@extend_schema_view(
    list=extend_schema("list_references", description="Search the bibliography."),
    retrieve=extend_schema("get_reference", description="Read a reference."),
)
class ReferenceViewSet(ListModelMixin, RetrieveModelMixin, BaseViewSet):
    queryset = bibliography()
    serializer_class = ReferenceSerializer
    filterset_class = ReferenceFilterSet
    lookup_url_kwarg = "key"
    lookup_value_converter = "path"  # a DOI has slashes

    def get_object(self) -> Reference:
        return find_reference(self.kwargs["key"])
