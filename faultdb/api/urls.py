from django.urls import path, re_path

from faultdb.api.views import files, index, maps, references, runs, sections, sites, sources, versions

app_name = "api"
urlpatterns = [
    path("", index.Index.as_view(), name="index"),
    path("schema/", index.Schema.as_view(), name="schema"),
    path("versions/", versions.Versions.as_view(), name="versions"),
    path("versions/<str:slug>/", versions.Version.as_view(), name="version"),
    path("versions/<str:slug>/review/", versions.Review.as_view()),
    path("versions/<str:slug>/sections/", sections.Sections.as_view(), name="sections"),
    path("versions/<str:slug>/sections/<str:section>/", sections.Section.as_view(), name="section"),
    path("versions/<str:slug>/imports/", files.Imports.as_view()),
    path("versions/<str:slug>/export/", files.Export.as_view()),
    path("versions/<str:slug>/sources/", sources.Sources.as_view(), name="sources"),
    path("versions/<str:slug>/sources/<str:source>/", sources.Source.as_view()),
    path("versions/<str:slug>/curves/", sites.Curves.as_view()),
    path("versions/<str:slug>/deaggregation/", sites.Deaggregation.as_view()),
    path("versions/<str:slug>/map/", maps.VersionMap.as_view()),
    path("sections/<str:section>/history/", sections.History.as_view()),
    path("diff/", versions.Difference.as_view()),
    path("references/", references.References.as_view(), name="references"),
    path("references/<path:key>/", references.Reference.as_view()),
    path("runs/", runs.Runs.as_view(), name="runs"),
    path("runs/<int:run>/", runs.Run.as_view(), name="run"),
    path("runs/<int:run>/cancel/", runs.Cancel.as_view()),
    path("runs/<int:run>/retry/", runs.Retry.as_view()),
    path("runs/<int:run>/results/", runs.RunResults.as_view()),
    path("runs/<int:run>/map/", maps.RunMap.as_view()),
    re_path("", index.no_route),
]
