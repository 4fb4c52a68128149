from django.urls import path, re_path
from django.views.decorators.gzip import gzip_page
from rest_framework.routers import SimpleRouter

from faultdb.api.ranges import with_ranges
from faultdb.api.views import (
    files,
    index,
    layers,
    maps,
    merging,
    ownership,
    products,
    runs,
    sections,
    segmentation,
    study_sites,
    versions,
)
from faultdb.products.base import Face
from faultdb.products.registry import offered

VERSION = "versions/<str:slug>"
READ_ONE = {"get": "retrieve"}

router = SimpleRouter(use_regex_path=False)
router.register("versions", versions.VersionViewSet, "version")
router.register(f"{VERSION}/review", versions.ReviewViewSet, "review")
router.register(f"{VERSION}/citation-shares", versions.CitationSharesViewSet, "citation-share")
router.register(f"{VERSION}/sections", sections.SectionViewSet, "section")
router.register(f"{VERSION}/sources", sections.SourceViewSet, "source")
router.register(f"{VERSION}/references", sections.CitedWorkViewSet, "cited")
router.register(f"{VERSION}/study-sites", study_sites.StudySiteViewSet, "study-site")
router.register(VERSION, segmentation.SegmentationViewSet, "segmentation")
router.register(VERSION, ownership.OwnershipViewSet, "ownership")
router.register(VERSION, merging.MergeViewSet, "merge")
router.register(VERSION, files.FileViewSet, "file")
router.register("sections/<str:section>/history", sections.HistoryViewSet, "history")
router.register("sources/<str:source>/history", sections.SourceHistoryViewSet, "source-history")
router.register("references", sections.ReferenceViewSet, "reference")
router.register("runs", runs.RunViewSet, "run")
router.register("runs/<int:run>/results", runs.ResultViewSet, "result")
router.register("", maps.MapViewSet, "map")

app_name = "api"
urlpatterns = [
    path("", gzip_page(index.IndexView.as_view()), name="index"),
    path("schema/", gzip_page(index.SchemaView.as_view()), name="schema"),
    *router.urls,
    path("diff/", versions.DiffViewSet.as_view(READ_ONE), name="diff"),
    path(f"{VERSION}/publication/", versions.PublicationViewSet.as_view(READ_ONE), name="publication"),
    path(f"{VERSION}/sections.geojson", with_ranges(layers.LayerViewSet.as_view(READ_ONE)), name="layer"),
    path(f"{VERSION}/fit/", products.FitViewSet.as_view(READ_ONE), name="fit"),
    *(
        path(f"{VERSION}/{name}/", products.viewset_for(product).as_view(READ_ONE), name=f"product-{name}")
        for name, product in offered(Face.ROUTE).items()
    ),
    re_path("", index.no_route, name="no-route"),
]
