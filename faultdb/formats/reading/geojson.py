"""GeoJSON. GDAL's driver would fetch a linked coordinate system, and lose a bad geometry quietly."""

import json
import re
from typing import Any

from faultdb.domain.records import Document
from faultdb.errors import Refusal
from faultdb.formats.reading import counting
from faultdb.formats.reading.cells import noting_problem
from faultdb.formats.reading.content import Content
from faultdb.formats.reading.geometry import from_geojson
from faultdb.formats.reading.limits import MAX_RECORDS, check_limit
from faultdb.formats.reading.notes import left_out, warning
from faultdb.formats.reading.table import Row, Table
from faultdb.formats.reading.units import unusual_unit
from faultdb.formats.reading.usgs_features import take_sources

FEATURE_MEMBERS = ("type", "id", "properties", "geometry", "bbox", "geometry_name")
COLLECTION_MEMBERS = ("type", "features", "crs", "bbox", "name")


class _Repeating(dict[str, Any]):
    """An object in which a key comes twice. JSON would keep the last value with no word."""

    repeated: list[str]


def _object(pairs: list[tuple[str, Any]]) -> Document:
    if len(found := dict(pairs)) == len(pairs):
        return found
    marked = _Repeating(found)
    marked.repeated = [key for key, value in pairs if value is not found[key] and value != found[key]]
    return marked


def _members_left_out(document: Document) -> list[str]:
    """A collection's own members, such as `metadata` or `units`."""
    notes: list[str] = []
    for key in [key for key in document if key not in COLLECTION_MEMBERS][:30]:
        what, text = f"the collection's '{key[:60]}'", json.dumps(document[key], ensure_ascii=False)
        if unit := unusual_unit(text):
            said = f"Left out: {what}, which speaks of {unit}. To apply it, give --unit FIELD={unit}."
            notes.append(warning("Unit of the collection", said))
        else:
            notes.append(left_out(what))
    return notes


def _crs(document: Document) -> str:
    """RFC 7946 allows only WGS84, but older files name another system. What is no code is left unknown."""
    if not (crs := document.get("crs")):
        return "OGC:CRS84"
    stated = json.dumps(crs.get("properties") if isinstance(crs, dict) else crs)
    if re.search("CRS:?84", stated):
        return "OGC:CRS84"
    code = re.search(r'(?i)(EPSG|ESRI)[:/]+(?:[\d.]+[:/])?(\d+)"|"code": "?(\d+)', stated)
    return f"{code[1] or 'EPSG'}:{code[2] or code[3]}" if code else "given by a link or an unusual name"


def _row(number: int, feature: Any) -> Row:
    row = Row(f"feature {number}", {})
    if not isinstance(feature, dict) or not isinstance(feature.get("properties") or {}, dict):
        row.problems.append(("", "it is not a feature with properties"))
        return row
    row.cells = dict(feature.get("properties") or {})
    if feature.get("id") is not None and feature["id"] != row.cells.get("slug"):
        row.cells.setdefault("id", feature["id"])
    for member in (key for key in feature if key not in FEATURE_MEMBERS):  # which RFC 7946 allows
        row.cells.setdefault(member if member not in row.cells else f"feature {member}", feature[member])
    for key in getattr(feature.get("properties"), "repeated", ()):
        row.problems.append(("", f"it gives the property '{key[:60]}' twice, with different values"))
    if feature.get("geometry") is not None:
        with noting_problem(row.problems, "trace"):
            row.geometry = from_geojson(feature["geometry"])
    return row


def read(file: Content) -> Table:
    text, name = file.text, file.name
    counting.check_json(text, name)
    try:
        document = json.loads(text, strict=False, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise Refusal(f"{name}, line {error.lineno}: this is not JSON ({error.msg}).") from None
    except ValueError:
        raise Refusal(f"{name} holds a number with too many digits.") from None
    if isinstance(document, list) and any(isinstance(each, dict) and "geometry" in each for each in document):
        document = {"features": document}
    is_object = isinstance(document, dict)
    if is_object and "spatialReference" in document:
        raise Refusal(f"{name} is Esri's own JSON. Ask its service for GeoJSON (f=geojson), or a shapefile.")
    features = is_object and ([document] if document.get("type") == "Feature" else document.get("features"))
    if not isinstance(features, list):
        raise Refusal(f"{name} is JSON, but not a GeoJSON Feature or FeatureCollection.")
    check_limit(name, len(features), MAX_RECORDS, "records")
    take_sources(rows := [_row(*each) for each in enumerate(features, 1)])
    notes = [] if document.get("type") == "Feature" else _members_left_out(document)
    return Table("GeoJSON", rows, _crs(document), notes=notes)
