"""What produces a version's earthquakes."""

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.mixins import ListModelMixin, RetrieveModelMixin

from faultdb.api.filters import SourceFilterSet
from faultdb.api.serializers.sources import SourceSerializer
from faultdb.api.views.base import VersionScopedViewSet
from faultdb.faults.models import SourceRevision
from faultdb.faults.selectors.sections import with_citations
from faultdb.faults.selectors.sources import find_source, source_revisions


@extend_schema(tags=["sources"])
@extend_schema_view(
    list=extend_schema("list_sources", description="List a version's sources."),
    retrieve=extend_schema("get_source", description="Read a source."),
)
class SourceViewSet(ListModelMixin, RetrieveModelMixin, VersionScopedViewSet):
    serializer_class = SourceSerializer
    filterset_class = SourceFilterSet
    lookup_url_kwarg = "source"

    def get_queryset(self) -> QuerySet[SourceRevision]:
        return with_citations(source_revisions(self.state).defer("spans"))

    def get_object(self) -> SourceRevision:
        return find_source(self.state, self.kwargs["source"])
