"""The Cascadia interface, which neither archive holds.

The surfaces are the USGS 2008 model's (public domain), which kept those of 2002; `older2` is that of 1996.
"""

from typing import Any

from faultdb.published.tables import read_table


def edges(surface: str) -> dict[str, Any]:
    """The `upper_edge` and `lower_edge` of `older2`, `top`, `mid` or `bot`, from south to north."""
    rows = read_table("cascadia")

    def edge(name: str) -> list[list[float]]:
        return [[float(row[axis]) for axis in ("lon", "lat", "depth")] for row in rows if row["edge"] == name]

    return {"upper_edge": edge("upper"), "lower_edge": edge(surface)}
