"""The two stored forms of the Cascadia interface: that of 1996 and 2002, and that of 2018."""

import numpy as np

from hazard.mfd.scaling import interface_length
from hazard.records import SourceRecord
from hazard.sources import interface
from hazard.sources.gmm_set import GmmSet
from hazard.sources.interface import Earthquake, InterfaceSource

REACH = 1000.0
INTERFACE = GmmSet("the Cascadia mix", ("Youngs97", "Sadigh97"), REACH, interface=True)
GREAT_INTERFACE = GmmSet("the mix for Cascadia's M 9", ("Youngs97",), REACH, interface=True)
GREAT_ABOVE = 8.5  # where Sadigh97 ends
INTERFACE_2018 = GmmSet("the 2018 Cascadia mix", ("AM09", "BCHydro12", "Zhao06"), REACH, interface=True)


def _edges(record: SourceRecord) -> tuple[np.ndarray, np.ndarray]:
    return np.array(record.parameters["upper_edge"], float), np.array(record.parameters["lower_edge"], float)


def one_earthquake(record: SourceRecord) -> InterfaceSource:
    """The form `interface`: a magnitude that breaks the whole surface, or floats between two latitudes."""
    p, (upper, lower) = record.parameters, _edges(record)
    marks = interface.marks_along(upper, lower)
    if floats := p.get("floats"):
        first, last = np.interp((floats["south"], floats["north"]), (upper + lower)[:, 1] / 2, marks)
        cuts, strips = interface.floating_cuts(first, last, floats["length"])
    else:
        cuts = interface.whole_cuts(marks)
        strips = len(cuts) - 1
    earthquake = Earthquake(float(p["magnitude"]), p["rate"] * record.weight, 0, len(cuts) - 1, strips)
    gmm_set = GREAT_INTERFACE if earthquake.magnitude > GREAT_ABOVE else INTERFACE
    return InterfaceSource(record.slug, record.name, record.kind, gmm_set, upper, lower, cuts, (earthquake,))


def many_earthquakes(record: SourceRecord) -> InterfaceSource:
    """The form `interface-tree`: magnitudes that break the surface between two vertices, or float there."""
    upper, lower = _edges(record)
    marks = interface.marks_along(upper, lower)
    cuts, earthquakes = interface.cuts_at_vertices(marks), []
    for row in record.parameters["ruptures"]:
        first, stop = np.searchsorted(cuts, marks[[row["first_point"], row["last_point"]]]).tolist()
        share = interface_length(row["magnitude"]) / (cuts[stop] - cuts[first]) if row["floats"] else 1.0
        strips = max(round((stop - first) * min(share, 1.0)), 1)
        earthquakes.append(Earthquake(row["magnitude"], row["rate"] * record.weight, first, stop, strips))
    names = record.slug, record.name, record.kind
    return InterfaceSource(*names, INTERFACE_2018, upper, lower, cuts, tuple(earthquakes))


FORMS = {"interface": one_earthquake, "interface-tree": many_earthquakes}
