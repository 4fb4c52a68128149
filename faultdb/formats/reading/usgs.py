"""The USGS nshmp-haz fault formats: source sets as XML, and the slip rates of its GeoJSON."""

from xml.etree.ElementTree import Element

from faultdb.formats.reading import markup, sources
from faultdb.formats.reading.cells import BadCell, noting_problem
from faultdb.formats.reading.content import Content
from faultdb.formats.reading.geometry import from_points
from faultdb.formats.reading.table import Row, Table

ROOT_TAGS = ("FaultSourceSet", "ClusterSourceSet", "SubductionSourceSet", "SystemFaultSections")
GEOLOGIC = ("GEO", "GEOLOGIC")
RATE_TYPES = {"VERTICAL_SLIP": "vertical_slip_rate", "SLIP": "slip_rate", "DIP_SLIP": "slip_rate"}
MAX_BRANCHES = 1000


def take_rate(row: Row) -> None:
    """Give a feature with a `rate-map`, or a `rate` and its `rate-type`, a column that says what it holds."""
    rates, kind = row.cells.get("rate-map"), row.cells.get("rate-type")
    rate = row.cells.get("rate")
    if isinstance(rates, dict) and rates:
        model = next((model for model in rates if model in GEOLOGIC or len(rates) == 1), None)
        if model is None:
            row.notes.append("The rate-map has no geologic rate, so the slip rate stays empty.")
            return
        rate = rates[model].get("rate") if isinstance(rates[model], dict) else rates[model]
        kind = kind or "SLIP"
        if isinstance(rates[model], dict) and "rake" in rates[model]:
            row.cells.setdefault("rake", rates[model]["rake"])
        row.notes.append(f"The rate is that of the {model} deformation model.")
    if rate is not None and str(kind) in RATE_TYPES:
        row.cells[RATE_TYPES[str(kind)]] = rate
    elif rate is not None and kind:
        row.notes.append(f"A rate of type {kind} is not read as a slip rate.")


def _earthquakes(branch: dict[str, str]) -> list[tuple[float, float]]:
    def value(name: str) -> float:
        return markup.number(branch.get(name), f"the MFD's {name}")

    weight = value("weight") if "weight" in branch else 1.0
    if branch.get("type") == "SINGLE":
        return [(value("m"), weight * value("rate" if "rate" in branch else "a"))]
    if branch.get("type") != "GR":
        raise BadCell(f"an MFD of type {branch.get('type')} is not read; only SINGLE and GR are")
    # `a` is incremental, and mMin and mMax are the centres of bins.
    low, high = value("mMin"), value("mMax")
    step = value("dMag") if high > low else 0.1
    magnitudes = [low + index * step for index in range(sources.bin_count(low, high, step) + 1)]
    return [(m, weight * sources.gutenberg_richter(value("a"), value("b"), m)) for m in magnitudes]


def _edge(text: str | None) -> sources.Edge:
    edge = [tuple(markup.number(value, "a coordinate") for value in point) for point in markup.tuples(text)]
    if len(edge) < 2 or any(len(point) != 3 for point in edge):
        raise BadCell("an edge needs two or more points of longitude, latitude and depth")
    return edge


def _width(row: Row, plane: Element) -> float:
    if "width" in plane.attrib:
        return markup.number(plane.get("width"), "width")
    fields = {"upperDepth": "upper_depth", "lowerDepth": "lower_depth", "dip": "dip"}
    cells = {theirs: row.cells.get(theirs, row.cells.get(ours, "")) for theirs, ours in fields.items()}
    return sources.down_dip_width(*(markup.number(str(cell), name) for name, cell in cells.items()))


def _take_mfds(row: Row, mfds: list[dict[str, str]], defaults: list[dict[str, str]], width: float) -> None:
    """A source's MFD fills in each of the set's defaults of its type."""
    branches = [
        default | mfd
        for mfd in mfds
        for default in [each for each in defaults if each.get("type") == mfd.get("type")] or [{}]
    ]
    if (weight := sum(markup.number(each.get("weight", "1"), "a weight") for each in branches)) < 0.999:
        row.notes.append(f"Its rate of earthquakes is the file's, times its weight of {weight:g}.")
    sources.take_earthquakes(row, [each for branch in branches for each in _earthquakes(branch)], width)


def _fill(row: Row, source: Element, defaults: list[dict[str, str]], is_cluster: bool) -> None:
    plane = source.find("Geometry")
    if plane is None:
        raise BadCell("it has no Geometry")
    row.cells |= {"upperDepth" if key == "depth" else key: value for key, value in plane.attrib.items()}
    if plane.find("LowerTrace") is not None:
        sources.fit_plane(row, *(_edge(plane.findtext(tag)) for tag in ("Trace", "LowerTrace")))
    try:
        row.geometry = row.geometry or from_points(markup.tuples(plane.findtext("Trace")))
    except BadCell as cause:
        raise BadCell(f"trace {cause}") from None
    if models := {model.get("id", ""): model.get("rate") for model in source.iter("DeformationModel")}:
        row.cells["rate-map"] = models
        take_rate(row)
    if mfds := [mfd.attrib for mfd in source.iter("IncrementalMfd")]:
        row.cells["mfds"] = mfds
        if len(mfds) * max(len(defaults), 1) > MAX_BRANCHES:
            raise BadCell(f"it has more than {MAX_BRANCHES} MFDs")
    if mfds and is_cluster:
        row.notes.append("Its earthquakes come in clusters, which are kept but not read.")
    elif mfds and not models:
        _take_mfds(row, mfds, defaults, _width(row, plane))


def read(file: Content) -> Table:
    root, table = file.root, Table("nshmp-haz XML", [], "OGC:CRS84")
    defaults = [mfd.attrib for mfd in root.iterfind("Settings/DefaultMfds/IncrementalMfd")]
    if root.get("weight", "1").rstrip("0.") != "1":
        table.notes.append(f"The weight of the set, {root.get('weight')}, is not applied.")
    table.notes.append("Each trace is taken as its plane's top edge.")
    for number, source in enumerate((*root.iter("Source"), *root.iter("Section")), 1):
        table.rows.append(row := Row(f"source {number}", dict(source.attrib)))
        if row.cells.get("id") == "-1":
            del row.cells["id"]
        with noting_problem(row.problems):
            _fill(row, source, defaults, root.tag == "ClusterSourceSet")
    return table
