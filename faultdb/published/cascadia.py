"""The Cascadia interface, which neither archive holds.

The surfaces of 1996 and 2002 are the USGS 2008 model's (public domain), which kept those of 2002; `older2`
is that of 1996. The 2018 model (Petersen and others, 2020; public domain) has surfaces of its own.
"""

from faultdb.domain.records import Document
from faultdb.published.tables import read_table
from hazard.records import SourceRecord

# The three rival lower edges of 2018, by the USGS's names, with their weights.
LOWER_EDGES_2018 = {"top": ("shallow", 0.2), "mid": ("middle", 0.5), "bot": ("deep", 0.3)}


def edges(surface: str, table: str = "cascadia") -> Document:
    """The `upper_edge` and `lower_edge` of `older2`, `top`, `mid` or `bot`, from south to north."""
    rows = read_table(table)

    def edge(name: str) -> list[list[float]]:
        return [[float(row[axis]) for axis in ("lon", "lat", "depth")] for row in rows if row["edge"] == name]

    return {"upper_edge": edge("upper"), "lower_edge": edge(surface)}


def sources_2018() -> list[SourceRecord]:
    """One source for each lower edge. The table's weights include the edge's, which is the source's own."""
    sources = []
    for edge, (label, weight) in LOWER_EDGES_2018.items():
        ruptures = [
            {
                "first_point": int(row["first_point"]),
                "last_point": int(row["last_point"]),
                "floats": row["kind"] != "fixed",
                "magnitude": float(row["magnitude"]),
                "rate": float(row["rate"]) * float(row["weight"]) / weight,
            }
            for row in read_table("cascadia_2018_ruptures")
            if row["lower_edge"] == edge
        ]
        parameters = edges(edge, "cascadia_2018_edges") | {"ruptures": ruptures}
        slug, name = f"cascadia-2018-{label}", f"Cascadia (2018), {label} lower edge"
        sources.append(SourceRecord(slug, name, "cascadia", "interface-tree", weight, parameters))
    return sources
