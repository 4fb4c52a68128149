"""The service's OpenAPI document, and the schema of a feature."""

from faultdb.api.content import GEOJSON
from faultdb.api.ogc.parameters import ENCODINGS, MAX_LIMIT, MAX_OFFSET
from faultdb.api.openapi import ERRORS, Schema
from faultdb.domain.fields import Field
from faultdb.faults.selectors.features import PROPERTIES

JSON, HTML = "application/json", "text/html"
OPENAPI, JSON_SCHEMA = "application/vnd.oai.openapi+json;version=3.0", "application/schema+json"
TITLE = "faultdb: California's earthquake faults"
DESCRIPTION = (
    "Each version of the fault model is a collection, and each of its sections is a feature whose geometry "
    "is the trace. Units are km, degrees, mm/yr, years and N·m/yr, and an unknown value is null."
)
TEXT, NUMBER, COUNT = {"type": "string"}, {"type": "number"}, {"type": "integer", "minimum": 0}
FAILURES = {
    400: "A parameter is unknown or invalid.",
    401: ERRORS[401],
    404: "Nothing has that name.",
    500: "The server failed.",
    503: ERRORS[503],
}


def _list(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _object(required: dict[str, Schema], **optional: Schema) -> Schema:
    return {"type": "object", "required": list(required), "properties": required | optional}


def _ref(name: str, kind: str = "schemas") -> Schema:
    return {"$ref": f"#/components/{kind}/{name}"}


def _word(word: str) -> Schema:
    return TEXT | {"enum": [word]}


def _typed(field: Field) -> Schema:
    about = " ".join(filter(None, [field.unit and f"In {field.unit}.", field.help]))
    return (NUMBER if field.kind == "number" else TEXT) | ({"description": about} if about else {})


def _feature(properties: dict[str, Schema], geometry: Schema) -> Schema:
    return _object(
        {"type": _word("Feature"), "id": TEXT, "geometry": geometry, "properties": _object(properties)}
    )


LINE = _object({"type": _word("LineString"), "coordinates": _list(_list(NUMBER))})
LINKS = _list(_ref("link"))
BBOX = _list(NUMBER) | {"oneOf": [{"minItems": count, "maxItems": count} for count in (4, 6)]}
SCHEMAS = {
    "link": _object({"href": TEXT, "rel": TEXT, "type": TEXT}, title=TEXT),
    "landingPage": _object({"links": LINKS}, title=TEXT, description=TEXT),
    "confClasses": _object({"conformsTo": _list(TEXT)}),
    "collections": _object({"links": LINKS, "collections": _list(_ref("collection"))}),
    "collection": _object(
        {"id": TEXT, "links": LINKS},
        title=TEXT,
        description=TEXT,
        extent=_object({"spatial": _object({"bbox": _list(BBOX), "crs": TEXT})}),
        itemType=TEXT,
        crs=_list(TEXT),
    ),
    "featureGeoJSON": _feature(
        {name: _typed(field) | {"nullable": True} for name, field in PROPERTIES.items()},
        LINE | {"nullable": True},
    ),
    "featureCollectionGeoJSON": _object(
        {"type": _word("FeatureCollection"), "features": _list(_ref("featureGeoJSON"))},
        links=LINKS,
        timeStamp=TEXT | {"format": "date-time"},
        numberMatched=COUNT,
        numberReturned=COUNT,
    ),
    "exception": _object({"code": TEXT}, description=TEXT),
    "document": {"type": "object"},
}
IN_PATH = {
    "collectionId": ("A version's slug, or its state as of a changeset, such as mydraft@12.", "1996"),
    "featureId": ("A section's slug.", "raymond"),
}
IN_QUERY: dict[str, tuple[str, Schema]] = {
    "f": ("The encoding. There is only one, so it may be left out.", TEXT | {"enum": list(ENCODINGS)}),
    "limit": (
        "Features a page. A larger number is taken as the maximum.",
        {"type": "integer", "minimum": 1, "maximum": MAX_LIMIT, "default": MAX_LIMIT},
    ),
    "offset": ("Features to skip.", COUNT | {"maximum": MAX_OFFSET, "default": 0}),
    "bbox": (
        "West, south, east, north; or west, south, bottom, east, north, top. The trace crosses this box, or "
        "the section has no trace. Traces have no heights, so those select nothing out.",
        BBOX | {"minItems": 4, "maxItems": 6},
    ),
    "datetime": ("An RFC 3339 time or interval. Sections have no time, so all of them match.", TEXT),
}
COLLECTION = "/collections/{collectionId}"
# For each path: the operation's id, its summary, and the media type and the schema of its answer.
OPERATIONS = {
    "/": ("getLandingPage", "Read the landing page", JSON, "landingPage"),
    "/api": ("getDefinition", "Read this document", OPENAPI, "document"),
    "/conformance": ("getConformanceDeclaration", "List the classes that it meets", JSON, "confClasses"),
    "/collections": ("getCollections", "List the versions", JSON, "collections"),
    COLLECTION: ("describeCollection", "Describe a version", JSON, "collection"),
    f"{COLLECTION}/schema": (
        "getSchema",
        "Read the types of a feature's properties",
        JSON_SCHEMA,
        "document",
    ),
    f"{COLLECTION}/items": ("getFeatures", "List a version's sections", GEOJSON, "featureCollectionGeoJSON"),
    f"{COLLECTION}/items/{{featureId}}": ("getFeature", "Read a section", GEOJSON, "featureGeoJSON"),
}


def _answer(description: str, media_type: str, schema: str) -> Schema:
    return {"description": description, "content": {media_type: {"schema": _ref(schema)}}}


def _operation(path: str, name: str, summary: str, media_type: str, schema: str) -> Schema:
    parameters = [each for each in IN_PATH if each in path] + (
        [*IN_QUERY] if name == "getFeatures" else ["f"]
    )
    failures = {str(status): _answer(cause, JSON, "exception") for status, cause in FAILURES.items()}
    return {
        "operationId": name,
        "summary": summary,
        "tags": ["features"],
        "parameters": [_ref(each, "parameters") for each in parameters],
        "responses": {"200": _answer("Success.", media_type, schema)} | failures,
    }


def document(root: str) -> Schema:
    """`root` is the address of the landing page."""
    in_path = {
        name: {
            "name": name,
            "in": "path",
            "required": True,
            "description": about,
            "schema": TEXT,
            "example": one,
        }
        for name, (about, one) in IN_PATH.items()
    }
    form = {"in": "query", "required": False, "style": "form", "explode": False}
    in_query = {
        name: {"name": name, **form, "description": about, "schema": schema}
        for name, (about, schema) in IN_QUERY.items()
    }
    token = {"type": "http", "scheme": "bearer", "description": "Only a private draft needs one."}
    return {
        "openapi": "3.0.3",
        "info": {"title": TITLE, "description": DESCRIPTION, "version": "1"},
        "servers": [{"url": root.rstrip("/")}],
        "security": [{}, {"token": []}],
        "paths": {path: {"get": _operation(path, *about)} for path, about in OPERATIONS.items()},
        "components": {
            "schemas": SCHEMAS,
            "parameters": in_path | in_query,
            "securitySchemes": {"token": token},
        },
    }


def feature_schema() -> Schema:
    """In JSON Schema, which types GDAL's columns. It names no null, or GDAL would make them all text."""
    properties = {name: _typed(field) for name, field in PROPERTIES.items()}
    about = {"title": "A fault section", "description": "Each type is that of a value that is not null."}
    return {"$schema": "http://json-schema.org/draft-07/schema#"} | about | _feature(properties, LINE)
