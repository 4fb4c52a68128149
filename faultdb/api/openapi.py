"""The OpenAPI document."""

from functools import cache
from typing import Any

from drf_spectacular.generators import SchemaGenerator

DESCRIPTION = """California's faults through every version, and the hazard that they make. Anyone reads.
Writes and runs need `Authorization: Bearer TOKEN` and a role.

Wherever a version is named, `mydraft@12` is that version as of changeset 12. Units are km, degrees, mm/yr,
N·m/yr and g; coordinates are WGS84, longitude first; an unknown value is null.
"""
IN_PATHS = {
    "slug": ("A version, or its state as of a changeset, such as mydraft@12.", "1996"),
    "section": ("A section's slug or any of its names.", "raymond"),
    "source": ("A source's slug.", "raymond"),
    "key": ("A reference's key or DOI.", "cao2003"),
    "run": ("A run's id.", 1),
}
TAGS = ("versions", "sections", "sources", "references", "hazard", "runs")


@cache
def document() -> dict[str, Any]:
    schema = SchemaGenerator().get_schema(public=True)
    schema["info"] = {"title": "faultdb API", "version": "1", "description": DESCRIPTION}
    schema["tags"] = [{"name": name} for name in TAGS]
    for operations in schema["paths"].values():
        for operation in operations.values():
            for parameter in operation.get("parameters", ()):
                if parameter["in"] == "path":
                    parameter["description"], parameter["example"] = IN_PATHS[parameter["name"]]
                elif parameter["schema"].get("items", {}).get("type") == "number":
                    parameter["explode"] = False  # separated by commas
    return schema
