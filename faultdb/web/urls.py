from django.urls import include, path

from faultdb.products.base import Face
from faultdb.products.registry import offered
from faultdb.web import (
    at_site,
    basemap,
    checks,
    compare,
    explore,
    hazard_data,
    home,
    layers,
    notes,
    points,
    references,
    runs,
    section,
)

VERSION = [
    path("", explore.explore, name="version"),
    path("table/", explore.table, name="version_table"),
    path("notices/", notes.notices, name="version_notices"),
    path("point/", points.with_parent, name="version_point"),
    path("download/<str:format_key>/", explore.download, name="version_download"),
    path("cite/", references.cite, name="cite"),
    path("checks/", checks.page, name="version_checks"),
    path("checks/results/", checks.results, name="version_checks_results"),
    path("checks/report.html", checks.download, name="version_checks_file"),
    path("status.json", hazard_data.status, name="version_status"),
    path("map.json", hazard_data.grid, name="version_map"),
    *(path(f"{name}.json", layers.layer, {"name": name}, name=f"version_{name}") for name in layers.LAYERS),
    path("sections/<str:section>/", section.section, name="section"),
    path("sections/<str:section>/rates/", section.rates, name="section_rates"),
]
COMPARE = [
    path("", compare.compare, name="compare"),
    path("traces.json", compare.traces),
    path("map.json", hazard_data.ratio),
    path("point/", points.compared),
    path("notices/", notes.notices, name="compare_notices"),
]
PARTS = {"curves": at_site.curves, "spectra": at_site.spectra, "deaggregation": at_site.deaggregation}
HAZARD = [
    path("", at_site.page, name="hazard"),
    *(path(f"{name}/", view, name=f"hazard_{name}") for name, view in PARTS.items()),
    *(
        path(f"{name}.csv", at_site.download, {"product": product}, name=f"hazard_{name}_csv")
        for name, product in offered(Face.CSV).items()
    ),
]
RUNS = [
    path("", runs.runs, name="runs"),
    path("table/", runs.table, name="runs_table"),
    path("<int:number>/", runs.run, name="run"),
    path("<int:number>/progress/", runs.progress, name="run_progress"),
    path("<int:number>/repeat/", runs.repeat, name="repeat_run"),
    path("<int:number>/map.json", runs.grid),
    *(path(f"<int:number>/map.{kind}", runs.map_file, {"extension": kind}) for kind in runs.FILES),
    *(path(f"<int:number>/{verb}/", runs.act, {"action": verb}, name=f"{verb}_run") for verb in runs.ACTIONS),
]

urlpatterns = [
    path("", home.home, name="home"),
    path("basemap.json", basemap.view, name="basemap"),
    path("versions/<str:version>/", include(VERSION)),
    path("sections/", home.find, name="find_section"),
    path("sections/<str:section>/", home.latest, name="latest_section"),
    path("compare/", include(COMPARE)),
    path("hazard/", include(HAZARD)),
    path("runs/", include(RUNS)),
    path("references/", references.references, name="references"),
    path("references.bib", references.bibtex, name="references_bibtex"),
    path("references/<path:key>/", references.reference, name="reference"),
]
