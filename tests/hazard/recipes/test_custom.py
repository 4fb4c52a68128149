from dataclasses import replace

import pytest

import hazard
from hazard import HazardError

SQUARE = ((-118, 34), (-117, 34), (-117, 35), (-118, 35))


def test_floating_and_spreading_keep_the_whole_rate(wrench):
    options = {"rupture_area": lambda magnitude: 10 ** (magnitude - 4), "area_sigma": 0.25, "step": 2}
    fault = hazard.fault_source(wrench, [5.5, 6.5], [0.1, 0.01], ["BJF97", "AS97"], **options)
    zone = hazard.area_source("zone", SQUARE, [5.5, 6.5], [0.1, 0.01], "BJF97")
    for source in (fault, zone):
        model = hazard.SourceModel((source,))
        assert hazard.cumulative_rates(model)[1][[5, 6, 15]] == pytest.approx([0.11, 0.01, 0.01])
        assert hazard.hazard_curves(model, -117.5, 34.2, hazard.Settings(levels=[1e-5])) == pytest.approx(
            0.11
        )


def test_impossible_sources_are_refused(wrench):
    with pytest.raises(HazardError, match="Wrench needs a trace, a dip"):
        hazard.fault_source(replace(wrench, rake=None), 7, 0.01, "BJF97")
    with pytest.raises(HazardError, match="one rate for each magnitude"):
        hazard.fault_source(wrench, [6, 7], 0.01, "BJF97")
    with pytest.raises(HazardError, match=r"a rate is -0\.01"):
        hazard.area_source("zone", SQUARE, 6, -0.01, "BJF97")
    with pytest.raises(HazardError, match="give a closer one"):
        hazard.area_source("zone", SQUARE, 6, 0.01, "BJF97", spacing=50)
    with pytest.raises(HazardError, match="give a wider spacing"):
        hazard.area_source("zone", SQUARE, 6, 0.01, "BJF97", spacing=1e-5)
