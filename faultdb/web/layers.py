"""A version's vector layers, as GeoJSON."""

import json
from collections.abc import Iterable, Mapping

import numpy as np
import shapely
from django.http import HttpRequest, HttpResponse
from shapely.geometry import mapping

from faultdb.faults.selectors.evidence import placed_sites
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import State, find_state
from faultdb.web.caching import cache_by_state
from faultdb.web.listing import listing, lower_edge

Features = Iterable[tuple[shapely.Geometry, Mapping[str, object]]]
SHOWN_FIELDS = ("slug", "name", "slip_rate", "dip", "rake", "magnitude", "recurrence", "length")


def collection(features: Features, is_exact: bool = False) -> str:
    """Points are rounded to about a metre, unless they are to be exact."""
    listed = [
        {
            "type": "Feature",
            "geometry": mapping(
                geometry if is_exact else shapely.transform(geometry, lambda at: at.round(5))
            ),
            "properties": properties,
        }
        for geometry, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed}, separators=(",", ":"))


def _faults(state: State) -> Features:
    for listed in listing(state).values():
        if listed.section.trace:
            properties = {name: getattr(listed.section, name) for name in SHOWN_FIELDS}
            properties |= {"mechanism": listed.columns["mechanism"], "edited": listed.is_edited}
            yield shapely.LineString(listed.section.trace), properties


def _planes(state: State) -> Features:
    for slug, listed in listing(state).items():
        if listed.section.dip != 90 and (bottom := lower_edge(listed.section)) is not None:
            yield shapely.Polygon(np.vstack([np.array(listed.section.trace), bottom[::-1]])), {"slug": slug}


def _zones(state: State) -> Features:
    for slug, zone in revisions(state).values_list("section__slug", "zone"):
        if zone:
            yield shapely.from_wkb(bytes(zone.wkb)), {"slug": slug}


def _sites(state: State) -> Features:
    for site in placed_sites(state).values():
        yield shapely.Point(site.location), {"slug": site.section, "name": site.name, "kind": site.kind}


LAYERS = {"faults": _faults, "planes": _planes, "zones": _zones, "sites": _sites}


@cache_by_state()
def _document(state: State, name: str) -> str:
    return collection(LAYERS[name](state), is_exact=name == "faults")  # the editor snaps to their vertices


def layer(request: HttpRequest, version: str, name: str) -> HttpResponse:
    return HttpResponse(_document(find_state(version), name), content_type="application/json")
