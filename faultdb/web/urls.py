from django.urls import include, path

from faultdb.products.base import Face
from faultdb.products.registry import offered
from faultdb.web import (
    activity,
    at_site,
    basemap,
    captions,
    checks,
    compare,
    explore,
    finding,
    forecast,
    hazard_data,
    home,
    layers,
    points,
    references,
    runs,
    searching,
    section,
    site_parts,
    source,
)
from faultdb.web.refusals import public

VERSION = [
    public("", explore.explore, name="version"),
    public("table/", explore.table, name="version_table"),
    public("notices/", explore.notices, name="version_notices"),
    public("point/", points.with_parent, name="version_point"),
    public("download/<str:format_key>/", explore.download, name="version_download"),
    public("cite/", references.cite, name="cite"),
    public("references.bib", references.cited_bibtex, name="version_bibtex"),
    public("checks/", checks.page, name="version_checks"),
    public("checks/results/", checks.results, name="version_checks_results"),
    public("checks/report.html", checks.download, name="version_checks_file"),
    public("observations/", checks.observations, name="version_observations"),
    public("forecast/", forecast.page, name="forecast"),
    public("forecast.json", forecast.layer, name="forecast_layer"),
    public("forecast.csv", forecast.download, name="forecast_csv"),
    public("sections/<str:section>/forecast/", forecast.of_section, name="section_forecast"),
    public("place/", points.in_brief, name="version_place"),
    public("status.json", hazard_data.status, name="version_status"),
    public("map.json", hazard_data.grid, name="version_map"),
    public("caption/", hazard_data.map_caption, name="version_caption"),
    *(public(f"{name}.json", layers.layer, {"name": name}, f"version_{name}") for name in layers.LAYERS),
    public("sections/<str:section>/", section.section, name="section"),
    public("sections/<str:section>/rates/", section.rates, name="section_rates"),
    public("sources/<str:source>/", source.source, name="source"),
    public("study-sites/<str:site>/attachments/<str:name>/", section.attachment, name="attachment"),
]
COMPARE = [
    public("", compare.compare, name="compare"),
    public("traces.json", compare.traces, name="compare_traces"),
    public("map.json", hazard_data.ratio, name="compare_map"),
    public("caption/", hazard_data.map_caption, name="compare_caption"),
    public("point/", points.compared),
    public("notices/", explore.notices, name="compare_notices"),
]
PARTS = {
    "curves": at_site.curves,
    "spectra": at_site.spectra,
    "risk-targeted": site_parts.risk_targeted,
    "deaggregation": site_parts.deaggregation,
    "contributions": site_parts.contributions,
    "nearby": site_parts.nearby,
    "sensitivity": site_parts.sensitivity,
}
HAZARD = [
    public("", at_site.page, name="hazard"),
    *(public(f"{name}/", view, name=f"hazard_{name}") for name, view in PARTS.items()),
    *(
        public(f"{name}.csv", at_site.download, {"product": product}, name=f"hazard_{name}_csv")
        for name, product in offered(Face.CSV).items()
    ),
]
RUNS = [
    path("", runs.runs, name="runs"),
    public("table/", runs.table, name="runs_table"),
    public("<int:number>/", runs.run, name="run"),
    public("<int:number>/progress/", runs.progress, name="run_progress"),
    path("<int:number>/repeat/", runs.repeat, name="repeat_run"),
    public("<int:number>/caption/", captions.of_run, name="run_caption"),
    public("<int:number>/map.json", runs.grid),
    *(public(f"<int:number>/map.{kind}", runs.map_file, {"extension": kind}) for kind in runs.FILES),
    *(path(f"<int:number>/{verb}/", runs.act, {"action": verb}, name=f"{verb}_run") for verb in runs.ACTIONS),
]

urlpatterns = [
    path("health", home.health_check, name="health"),
    public("", home.home, name="home"),
    public("basemap.json", basemap.view, name="basemap"),
    public("search/", searching.page, name="search"),
    public("search.json", searching.suggestions, name="suggestions"),
    public("versions/", explore.current, name="explore"),
    path("versions/<str:version>/", include(VERSION)),
    public("sections/", finding.find, name="find_section"),
    public("sections/<str:section>/", finding.latest, name="latest_section"),
    path("compare/", include(COMPARE)),
    path("hazard/", include(HAZARD)),
    public("forecast/", forecast.current, name="current_forecast"),
    path("runs/", include(RUNS)),
    public("method/", captions.method, name="method"),
    public("activity/", activity.page, name="activity"),
    public("activity.atom", activity.ActivityFeed(), name="activity_feed"),
    public("references/", references.references, name="references"),
    public("references.bib", references.bibtex, name="references_bibtex"),
    public("references/<path:key>/", references.reference, name="reference"),
]
