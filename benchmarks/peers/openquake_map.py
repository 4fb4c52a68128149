"""Hazard curves by OpenQuake's hazardlib, from faults given as JSON. Runs in OpenQuake's own environment."""

import json
import math
import resource
import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from openquake.baselib.general import DictArray
from openquake.hazardlib import valid
from openquake.hazardlib.calc.hazard_curve import classical
from openquake.hazardlib.contexts import ContextMaker
from openquake.hazardlib.geo import Line, Point, SimpleFaultSurface
from openquake.hazardlib.mfd import ArbitraryMFD
from openquake.hazardlib.scalerel.base import BaseMSR
from openquake.hazardlib.site import SiteCollection
from openquake.hazardlib.source import CharacteristicFaultSource, SimpleFaultSource
from openquake.hazardlib.sourceconverter import SourceGroup
from openquake.hazardlib.tom import PoissonTOM

REGION = "Active Shallow Crust"
MODELS = ("BooreEtAl1997GeometricMean", "SadighEtAl1997", "Campbell1997")
MESH = 2.0
# Narrow enough that every floating rupture takes the whole width, and then lengthens.
ASPECT_RATIO = 0.2


class GivenAreas(BaseMSR):
    def __init__(self, areas: dict[float, float]) -> None:
        self.areas = areas

    def get_median_area(self, mag: float, rake: float) -> float:
        return self.areas[mag]


def sources(index: int, fault: dict[str, Any]) -> Iterator[Any]:
    dip, top, width, rake = (fault[key] for key in ("dip", "top", "width", "rake"))
    trace = Line([Point(*point) for point in fault["trace"]])
    # OpenQuake's trace is where the plane meets the ground; ours is the top edge.
    offset, up_dip = top / math.tan(math.radians(dip)), (trace.average_azimuth() - 90) % 360
    trace = Line([point.point_at(offset, 0, up_dip) for point in trace.points])
    bottom, tom = top + width * math.sin(math.radians(dip)), PoissonTOM(1.0)
    if whole := fault["whole"]:
        surface = SimpleFaultSurface.from_fault_data(trace, top, bottom, dip, MESH)
        mfd = ArbitraryMFD([row[0] for row in whole], [row[1] for row in whole])
        yield CharacteristicFaultSource(f"whole{index}", "", REGION, mfd, tom, surface, rake)
    if floating := fault["floating"]:
        mfd = ArbitraryMFD([row[0] for row in floating], [row[1] for row in floating])
        areas = GivenAreas({magnitude: length * width for magnitude, _, length in floating})
        plane = (top, bottom, trace, dip, rake)
        yield SimpleFaultSource(f"floating{index}", "", REGION, mfd, MESH, areas, ASPECT_RATIO, tom, *plane)


def curves(faults: list[dict[str, Any]], sites: list[list[float]], levels: list[float]) -> np.ndarray:
    """Return the annual rates as [site, level, model]. The three models share each rupture's distances."""
    group = SourceGroup(REGION, [source for pair in enumerate(faults) for source in sources(*pair)])
    for number, source in enumerate(group):
        source.id, source.grp_id = number, 0
    collection = SiteCollection.from_points(*np.transpose(sites), req_site_params=["vs30"])
    collection.array["vs30"] = 760.0
    options = {
        "imtls": DictArray({"PGA": levels}),
        "truncation_level": 3.0,
        "investigation_time": 1.0,
        "maximum_distance": valid.IntegrationDistance.new("200")(REGION),
    }
    maker = ContextMaker(REGION, [valid.gsim(name) for name in MODELS], options)
    return classical(group, collection, maker)["rmap"].array


def main() -> None:
    request = json.load(sys.stdin)
    curves(request["faults"][:2], request["sites"][::50], request["levels"])  # compiles its kernels
    start = time.process_time()
    rates = curves(request["faults"], request["sites"], request["levels"])
    seconds = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 977
    )
    sadigh = rates[:, :, MODELS.index("SadighEtAl1997")].tolist()
    print(json.dumps({"seconds": seconds, "megabytes": megabytes, "sadigh": sadigh}))


main()
