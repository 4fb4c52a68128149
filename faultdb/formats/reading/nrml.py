"""OpenQuake's fault sources, in NRML 0.4 and 0.5."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from faultdb.formats.reading import sources
from faultdb.formats.reading.accounting import Node
from faultdb.formats.reading.cells import BadCell, noting_problem
from faultdb.formats.reading.content import Content
from faultdb.formats.reading.leftovers import keep_rest, name_rest, take_attributes
from faultdb.formats.reading.markup import number, numbers
from faultdb.formats.reading.notes import warning
from faultdb.formats.reading.nrml_geometry import take_geometry
from faultdb.formats.reading.nrml_mfds import take_mfd
from faultdb.formats.reading.table import Row, Table

# A `section` is part of a geometry model, whose ruptures are in another file.
FAULT_SOURCES = (
    "simpleFaultSource",
    "characteristicFaultSource",
    "complexFaultSource",
    "kiteFaultSource",
    "section",
)
DEFAULTS = {"src_interdep": "indep", "rup_interdep": "indep", "cluster": "false", "tom": "PoissonTOM"}


def _pass_over_defaults(node: Node) -> None:
    node.pass_over(*(name for name, value in DEFAULTS.items() if node.peek(name) == value))


class Group:
    """What the parent of some sources says of them all. In NRML 0.4 that is the model itself."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self.members = [child for child in node.children if child.tag.endswith(("Source", "section"))]
        self.is_cluster = node.peek("cluster") == "true"
        _pass_over_defaults(node)

    @cached_property
    def _shares(self) -> tuple[list[float], float]:
        shares = numbers(self.node.get("srcs_weights"), "one of srcs_weights")
        return shares, sum(shares)

    def weight(self, index: int) -> tuple[float, float]:
        """That of a member, and the sum over all that exclude each other."""
        node = self.node
        chance = (
            number(node.get("grp_probability"), "grp_probability") if node.has("grp_probability") else 1.0
        )
        if not 0 <= chance <= 1:
            raise BadCell(f"its group's grp_probability is {chance:g}; it must be from 0 to 1")
        if node.peek("src_interdep") != "mutex":  # without which OpenQuake too ignores srcs_weights
            return chance, chance
        node.pass_over("src_interdep")
        shares, total = self._shares
        if len(shares) != len(self.members) or shares[index] < 0:
            counts = f"{len(shares)} srcs_weights for {len(self.members)} sources"
            raise BadCell(f"its group has {counts}; each needs one, from 0 to 1")
        return chance * shares[index], total


def _groups(node: Node) -> Iterator[Group]:
    yield (group := Group(node))
    members = set(group.members)
    for child in node.children:
        if child not in members and child.children:
            yield from _groups(child)


def _take_region(row: Row, source: Node, group: Group) -> None:
    of_group = group.node.get("tectonicRegion")
    if not (region := source.get("tectonicRegion") or of_group):
        return
    row.kept["tectonicRegion"] = region
    if not re.search("(?i)active|^asc", region) or re.search("(?i)inactive|subduc|slab", region):
        text = f"Its tectonic region is '{region[:60]}', but hazard uses the ground motions of active crust."
        row.notes.append(warning("Tectonic region other than active crust", text))


def _fill(row: Row, source: Node, group: Group, index: int) -> None:
    take_attributes(row, source)
    _pass_over_defaults(source)
    _take_region(row, source, group)
    if (rake := source.text("rake")) is not None:
        row.cells["rake"] = rake
    take_geometry(row, source)
    if row.cells["lower_depth"] <= 0:
        raise BadCell(
            f"its bottom is at a depth of {row.cells['lower_depth']:g} km; it must be below sea level"
        )
    mfd = next((child for child in source.children if child.tag.endswith("MFD")), None)
    if mfd and group.is_cluster:
        sources.not_read(row, "Its earthquakes come in clusters, which are kept but not read.")
    elif mfd:
        weight, total = group.weight(index)
        width = sources.down_dip_width(*(row.cells[key] for key in ("upper_depth", "lower_depth", "dip")))
        take_mfd(row, mfd, weight, width)
        sources.note_weight(row, weight, total)


def read(file: Content) -> Table:
    root, table = Node(file.root), Table("OpenQuake NRML", [], "OGC:CRS84")
    others = Counter[str]()
    members = ((group, *each) for group in _groups(root) for each in enumerate(group.members))
    for count, (group, index, source) in enumerate(members, 1):
        if source.tag in FAULT_SOURCES:
            table.rows.append(row := Row(f"source {count}", {}))
            with noting_problem(row.problems):
                _fill(row, source, group, index)
            keep_rest(row, source)
        else:
            others[source.tag] += 1
            group.node.pass_over("tectonicRegion")
            source.settle()
    for tag, count in others.items():
        table.notes.append(warning("Sources left out", f"Sources of the kind {tag} were left out: {count}."))
    name_rest(table, root)
    return table
