"""The block boundaries of a state."""

from faultdb.domain.records import BoundaryRecord
from faultdb.faults.models import Boundary
from faultdb.faults.selectors.states import State


def boundary_record(row: Boundary) -> BoundaryRecord:
    trace = tuple((lon, lat) for lon, lat in row.trace.coords) if row.trace else None
    return BoundaryRecord(row.name, row.kind, trace, tuple(row.sections))


def boundaries(state: State) -> dict[str, BoundaryRecord]:
    latest = Boundary.objects.filter(state.includes()).order_by("name", "-changeset_id").distinct("name")
    return {row.name: boundary_record(row) for row in latest if row.trace}


def boundary_changes(old: State, new: State) -> list[dict[str, str]]:
    before, after = boundaries(old), boundaries(new)
    return [
        {"name": name, "change": "added" if name not in before else "changed" if name in after else "removed"}
        for name in sorted(before.keys() | after.keys())
        if before.get(name) != after.get(name)
    ]
