"""The resources of the service."""

import re
from collections.abc import Callable
from http import HTTPStatus

from django.http import HttpRequest, HttpResponse, HttpResponsePermanentRedirect, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.decorators import method_decorator
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.gzip import gzip_page
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from faultdb.api.content import GEOJSON
from faultdb.api.exceptions import exception_handler
from faultdb.api.ogc import definition
from faultdb.api.ogc.definition import HTML, JSON, JSON_SCHEMA, OPENAPI
from faultdb.api.ogc.parameters import ItemsQuerySerializer, QuerySerializer
from faultdb.api.views.layers import find_layer
from faultdb.domain.records import Document
from faultdb.errors import Unknown, nearest
from faultdb.faults.selectors.features import extent, features, layer_order
from faultdb.faults.selectors.filters import SectionFilter
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import State
from faultdb.faults.selectors.versions import heads

CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
CLASSES = [
    f"http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/{name}" for name in ("core", "oas30", "geojson")
]


def exception_document(status: int, description: str) -> Document:
    return {"code": HTTPStatus(status).phrase.replace(" ", ""), "description": description}


def _handle(error: Exception, context: dict[str, object]) -> Response:
    response = exception_handler(error, context)
    response.data = exception_document(response.status_code, response.data["detail"])
    return response


@method_decorator(gzip_page, "dispatch")
class Resource(APIView):
    """As in the API, a token shows its owner's private drafts, and a cookie counts for nothing."""

    schema = None  # the service has a document of its own
    query_serializer_class = QuerySerializer

    def initial(self, request: Request, *args: object, **kwargs: object) -> None:
        super().initial(request, *args, **kwargs)
        serializer = self.query_serializer_class(data=request.query_params)
        serializer.is_valid(raise_exception=True)
        self.query = serializer.validated_data

    def get_exception_handler(self) -> Callable[[Exception, dict[str, object]], Response]:
        return _handle

    def link(
        self, rel: str, media_type: str, title: str, route: str, *args: str, query: str = ""
    ) -> Document:
        href = self.request.build_absolute_uri(reverse(route, args=args)) + (query and f"?{query}")
        return {"href": href, "rel": rel, "type": media_type, "title": title}

    def collection(self, name: str, state: State) -> Document:
        version, box = state.version, extent(state)
        standing = f"{state}, {'archived' if version.is_archived else version.get_status_display().lower()}."
        return {
            "id": name,
            "title": version.name if name in version.name.lower() else f"{version.name} ({name})",
            "description": f"{version.description} {standing}".strip(),
            **({"extent": {"spatial": {"bbox": [box], "crs": CRS84}}} if box else {}),
            "itemType": "feature",
            "crs": [CRS84],
            "links": [
                self.link("self", JSON, "This collection", "ogc:collection", name),
                self.link("items", GEOJSON, "Its sections", "ogc:items", name),
                self.link("describedby", JSON_SCHEMA, "The types of their properties", "ogc:schema", name),
                self.link("enclosure", GEOJSON, "Its sections in one file", "api:layer", name),
                self.link("cite-as", HTML, "How to cite it", "cite", str(state)),
            ],
        }


class LandingPage(Resource):
    def get(self, request: Request) -> Response:
        links = [
            self.link("self", JSON, "This page", "ogc:landing"),
            self.link("service-desc", OPENAPI, "The definition of the service", "ogc:definition"),
            self.link("service-doc", HTML, "The definition, to read and to try", "ogc:manual"),
            self.link("conformance", JSON, "The classes of the standard that it meets", "ogc:conformance"),
            self.link("data", JSON, "The versions", "ogc:collections"),
        ]
        return Response({"title": definition.TITLE, "description": definition.DESCRIPTION, "links": links})


class Definition(Resource):
    def get(self, request: Request) -> Response:
        root = request.build_absolute_uri(reverse("ogc:landing"))
        return Response(definition.document(root), content_type=OPENAPI)


class Manual(Resource):
    def get(self, request: Request) -> HttpResponse:
        return render(request._request, "api/index.html", {"schema": reverse("ogc:definition")})


class Conformance(Resource):
    def get(self, request: Request) -> Response:
        return Response({"conformsTo": CLASSES})


class Collections(Resource):
    def get(self, request: Request) -> Response:
        collections = [self.collection(state.version.slug, state) for state in heads()]
        links = [self.link("self", JSON, "The versions", "ogc:collections")]
        return Response({"links": links, "collections": collections})


class Collection(Resource):
    def get(self, request: Request, slug: str) -> Response:
        state = find_layer(slug)
        return Response(self.collection(str(state) if "@" in slug else state.version.slug, state))


class FeatureSchema(Resource):
    def get(self, request: Request, slug: str) -> Response:
        find_layer(slug)
        return Response(definition.feature_schema(), content_type=JSON_SCHEMA)


class Items(Resource):
    query_serializer_class = ItemsQuerySerializer

    def get(self, request: Request, slug: str) -> Response:
        state, limit, offset = find_layer(slug), self.query["limit"], self.query["offset"]
        matched = self.matched(state)
        wanted = matched[offset : offset + limit]
        rows = revisions(state).in_bulk(wanted)
        links = [
            self.link("self", GEOJSON, "This page", "ogc:items", slug, query=request.GET.urlencode(",")),
            self.link("collection", JSON, "The version", "ogc:collection", slug),
        ]
        if offset + limit < len(matched):
            links.append(self.page("next", "The next page", state, offset + limit, limit))
        if offset:
            links.append(
                self.page("prev", "The page before", state, max(offset - limit, 0), min(limit, offset))
            )
        page = {
            "type": "FeatureCollection",
            "timeStamp": timezone.now().strftime("%Y-%m-%dT%H:%M:%S.%fZ"),
            "numberMatched": len(matched),
            "numberReturned": len(wanted),
            "links": links,
            "features": features(state, [rows[pk] for pk in wanted]),
        }
        return Response(page, content_type=GEOJSON)

    def matched(self, state: State) -> list[int]:
        """By the standard a feature with no geometry matches every box, and one with no time every time."""
        order, rows = layer_order(state), revisions(state)
        if "bbox" not in self.query:
            return order
        parts = [
            rows.filter(trace=None),
            *(SectionFilter(bbox=box).apply(rows) for box in self.query["bbox"]),
        ]
        inside = {pk for part in parts for pk in part.values_list("pk", flat=True)}
        return [pk for pk in order if pk in inside]

    def page(self, rel: str, title: str, state: State, offset: int, limit: int) -> Document:
        """It names the state that was read, so that edits to a draft do not shift the pages."""
        query = self.request.GET.copy()
        query["offset"], query["limit"] = str(offset), str(limit)
        return self.link(rel, GEOJSON, title, "ogc:items", str(state), query=query.urlencode(","))


class Item(Resource):
    def get(self, request: Request, slug: str, section: str) -> Response:
        state = find_layer(slug)
        known = dict(revisions(state).values_list("section__slug", "pk"))
        if section not in known:
            raise Unknown(f"{state.version} has no section '{section}'. {nearest(section, known)}")
        (feature,) = features(state, [revisions(state).get(pk=known[section])])
        links = [
            self.link("self", GEOJSON, "This section", "ogc:item", slug, section),
            self.link("collection", JSON, "The version", "ogc:collection", slug),
            self.link("related", HTML, "Its history and references", "section", slug, section),
        ]
        return Response(feature | {"links": links}, content_type=GEOJSON)


@csrf_exempt
def no_resource(request: HttpRequest) -> HttpResponse:
    """Clients join the landing page's address to a path with one slash too many."""
    landing, tidy = reverse("ogc:landing"), re.sub("/+", "/", request.path).rstrip("/")
    if tidy != request.path:
        return HttpResponsePermanentRedirect(tidy + (f"?{request.GET.urlencode(',')}" if request.GET else ""))
    return JsonResponse(
        exception_document(404, f"There is no resource {request.path}. Start at {landing}."), status=404
    )
