"""Check the two forms of record that UCERF3 adds, since compiled code trusts their arrays."""

import numpy as np

from hazard.errors import HazardError
from hazard.records import SourceRecord

RUPTURE_SET, GRID = "rupture-set", "mechanism-grid"
PARAMETERS = ("deformation_model", "subsections", "names")
MAX_SUBSECTIONS = 32_000  # ranks are 16-bit
INFINITY = float("inf")


def _array(
    record: SourceRecord,
    name: str,
    shape: tuple[int | None, ...],
    low: float,
    high: float,
    kinds: str = "fiu",
) -> np.ndarray:
    """Return an array after checking it; None in `shape` is any length but 0."""
    if name not in record.arrays:
        raise HazardError(f"it has no array {name!r}")
    array = record.arrays[name]
    fits = array.ndim == len(shape) and all(n in (None, m) for n, m in zip(shape, array.shape, strict=True))
    if not (fits and array.size and array.dtype.kind in kinds):
        wanted = " × ".join("n" if length is None else str(length) for length in shape)
        what = "numbers" if "f" in kinds else "integers"
        raise HazardError(f"{name} holds {array.dtype} in shape {array.shape}, and must hold {wanted} {what}")
    wrong = ~(np.isfinite(array) & (array >= low) & (array <= high))
    if wrong.any():
        row = np.argwhere(wrong)[0][0]
        raise HazardError(f"{name} is {array[wrong][0]} in row {row}; it must be from {low:g} to {high:g}")
    return array


def _check_parameters(record: SourceRecord) -> None:
    if unknown := set(record.parameters) - set(PARAMETERS):
        raise HazardError(f"it has no parameter {min(unknown)!r}; it may have {', '.join(PARAMETERS)}")
    names = record.parameters.get("names", {})
    if not isinstance(names, dict) or not all(isinstance(name, str) for name in names.values()):
        raise HazardError("names must map the slugs of the faults that are not sections to their names")
    models = [name.removeprefix("slip_ratio_") for name in record.arrays if name.startswith("slip_ratio_")]
    model = record.parameters.get("deformation_model")
    if model is not None and model not in models:
        raise HazardError(
            f"it has no deformation model {model!r}; it has {', '.join(sorted(models)) or 'none'}"
        )
    cuts = record.parameters.get("subsections")
    if not isinstance(cuts, list | tuple) or not all(
        isinstance(cut, list | tuple) and tuple(map(type, cut)) == (str, int, bool) and cut[1] > 0
        for cut in cuts
    ):
        raise HazardError("subsections must list each section's slug, count and whether it runs backward")
    slugs = {slug for slug, _, _ in cuts}
    for span in record.spans:
        if span.baseline.slug not in slugs or not span.baseline.trace:
            raise HazardError(f"it has no subsections on {span.section}")


def _check_rupture_set(record: SourceRecord) -> None:
    _check_parameters(record)
    cuts = record.parameters["subsections"]
    count = sum(parts for _, parts, _ in cuts)
    if count > MAX_SUBSECTIONS:
        raise HazardError(f"it has {count} subsections; the most is {MAX_SUBSECTIONS}")
    ranges = {"upper_depth": (0, 700), "lower_depth": (0, 700), "dip": (1, 90), "dip_azimuth": (0, 360)}
    for name, (low, high) in {**ranges, "aseismicity": (0, 1)}.items():
        _array(record, f"subsection_{name}", (count,), low, high)
    points = _array(record, "subsection_point_count", (count,), 2, INFINITY, "i")
    _array(record, "subsection_points", (int(points.sum()), 2), -180, 180)
    if model := record.parameters.get("deformation_model"):
        _array(record, f"slip_ratio_{model}", (count,), 0, INFINITY)

    parent = _array(record, "node_parent", (None,), -1, INFINITY, "i")
    if (parent >= np.arange(len(parent))).any():
        raise HazardError("a node of its tree comes before its parent")
    broken = _array(record, "node_subsection", parent.shape, 0, count - 1, "i")
    leaf = _array(record, "leaf", (None,), 0, len(parent) - 1, "i")
    ranges = {"magnitude": (3, 10), "rake": (-180, 180), "dip": (1, 90), "width": (0, 700), "top": (0, 700)}
    for name, (low, high) in {**ranges, "rate": (0, 1000)}.items():
        _array(record, name, leaf.shape, low, high)

    spanned = {span.baseline.slug for span in record.spans} | set(record.parameters.get("names", ()))
    owner = np.repeat(np.arange(len(cuts)), [parts for _, parts, _ in cuts])
    for number in np.unique(owner[np.bincount(broken, None, count) > 0]):
        if cuts[number][0] not in spanned:
            raise HazardError(f"it has ruptures on {cuts[number][0]} but no span; retire the section instead")


def _check_grid(record: SourceRecord) -> None:
    if record.parameters:
        raise HazardError(f"it has no parameter {min(record.parameters)!r}, or any other; change its weight")
    cells = len(_array(record, "lon", (None,), -180, 180))
    _array(record, "lat", (cells,), -90, 90)
    _array(record, "mechanism_shares", (cells, 3), 0, 1)
    _array(record, "rate", (cells, len(_array(record, "magnitudes", (None,), 3, 10))), 0, 1000)


FORMS = {RUPTURE_SET: _check_rupture_set, GRID: _check_grid}
