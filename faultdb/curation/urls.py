"""The admin's own pages: (route, view, name in the `admin` namespace)."""

from collections.abc import Callable

from django.http import HttpResponse

from faultdb.curation.views import (
    files,
    geology,
    history,
    merging,
    ownership,
    publishing,
    references,
    review,
    sections,
    selections,
    sources,
    study_sites,
    versions,
)

PAGES: list[tuple[str, Callable[..., HttpResponse], str]] = [
    ("fork/", versions.fork, "fork"),
    ("import/", files.import_page, "import"),
    ("versions/<str:version>/about/", ownership.about, "about"),
    ("versions/<str:version>/export/", files.export_page, "export"),
    ("versions/<str:version>/", sections.section_list, "sections"),
    ("versions/<str:version>/sections/add/", sections.add, "add_section"),
    ("versions/<str:version>/sections/<slug:section>/", sections.section, "section"),
    ("versions/<str:version>/sections/<slug:section>/split/", selections.split, "split"),
    ("versions/<str:version>/selection/", selections.selection, "selection"),
    ("versions/<str:version>/sources/", sources.source_list, "sources"),
    ("versions/<str:version>/sources/<str:source>/", sources.source, "source"),
    ("versions/<str:version>/study-sites/", study_sites.site_list, "study_sites"),
    ("versions/<str:version>/study-sites/add/", study_sites.add, "add_study_site"),
    ("versions/<str:version>/study-sites/<slug:key>/", study_sites.site, "study_site"),
    ("versions/<str:version>/geology/", geology.overview, "geology"),
    ("versions/<str:version>/geology/<slug:tool>/", geology.derive, "derive"),
    ("catalogs/load/", geology.load_catalog, "load_catalog"),
    ("fill-1996/", geology.fill_1996, "fill_1996"),
    ("versions/<str:version>/merge/", merging.merge, "merge"),
    ("versions/<str:version>/update/", merging.update, "update"),
    ("versions/<str:version>/changesets/", history.changeset_list, "changesets"),
    ("versions/<str:version>/review/", review.review, "review"),
    ("versions/<str:version>/review/hazard/", review.hazard_change, "hazard_change"),
    ("versions/<str:version>/publish/", publishing.publish, "publish"),
    ("current/", publishing.current, "current"),
    ("changesets/<int:number>/", history.changeset, "changeset"),
    ("timeline/<slug:section>/", history.timeline, "timeline"),
    ("bibtex/", files.add_bibtex, "add_bibtex"),
    ("doi/", references.add_by_doi, "add_by_doi"),
]
