"""What a request costs, which decides who answers it. Any route that is not listed is a computation."""

from contextlib import suppress
from enum import Enum

from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest
from django.urls import Resolver404, resolve

from faultdb.api.cors import READING


class Kind(Enum):
    PAGE = "pages"
    WHOLE_VERSION = "whole versions"
    COMPUTATION = "computations"
    LONG = "long"


# These read what is stored, in a fraction of a second. None may build a source model.
PAGES = {
    *("health", "home", "basemap", "search", "suggestions", "method", "activity", "activity_feed"),
    *("explore", "version", "version_table", "version_status", "version_map", "cite", "version_bibtex"),
    *("version_faults", "version_planes", "version_zones", "version_sites", "version_observations"),
    *("version_checks", "hazard", "current_forecast", "compare_map"),
    *("section", "find_section", "latest_section", "source", "attachment"),
    *("references", "references_bibtex", "reference", "runs", "runs_table", "run", "run_progress"),
    *("password_reset", "password_reset_done", "password_reset_confirm", "password_reset_complete"),
    *("api:index", "api:no-route", "api:version-list", "api:version-detail", "api:publication"),
    *("api:review-list", "api:section-list", "api:section-detail", "api:history-list", "api:cited-list"),
    *("api:source-list", "api:source-detail", "api:source-history-list", "api:run-list", "api:run-detail"),
    *("api:study-site-list", "api:study-site-detail", "api:study-site-attachment"),
    *("api:reference-list", "api:reference-detail", "api:citation-share-list", "api:schema"),
    *("ogc:landing", "ogc:definition", "ogc:manual", "ogc:conformance", "ogc:schema", "ogc:no-resource"),
    *("ogc:collections", "ogc:collection", "ogc:item"),
}
# These too only read, but every section of a version or two, which may take a second.
WHOLE_VERSIONS = {"compare", "compare_traces", "api:diff", "api:layer", "ogc:items"}
# These may take many seconds, and would hold up every curve behind them.
LONG = {
    *("api:product-sensitivity", "hazard_sensitivity_csv", "api:file-export", "version_download"),
    *("version_checks_results", "version_checks_file"),
}


def route_of(request: HttpRequest) -> str:
    """Empty for a static file or an unknown address."""
    try:
        return resolve(request.path_info).view_name
    except Resolver404:
        return ""


def kind_of(request: HttpRequest, is_stranger: bool) -> Kind:
    if request.method == "OPTIONS":
        return Kind.PAGE
    if request.method not in READING:
        return Kind.COMPUTATION if is_stranger else Kind.PAGE  # signing in hashes a password
    route = route_of(request)
    if route in ("version_map", "compare_map"):
        with suppress(SuspiciousOperation):  # too many parameters, which Django refuses
            if "box" in request.GET:  # a finer grid
                return Kind.COMPUTATION
    if not route or route.startswith("admin:") or route in PAGES:
        return Kind.PAGE
    if route in WHOLE_VERSIONS:
        return Kind.WHOLE_VERSION
    return Kind.LONG if route in LONG else Kind.COMPUTATION
