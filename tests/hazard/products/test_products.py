import json
import math
import pickle
from dataclasses import asdict, replace

import numpy as np
import pytest

import hazard
from hazard import HazardError, Settings

PASADENA, PALMDALE, EUREKA = (-118.15, 34.15), (-118.12, 34.58), (-124.16, 40.8)


def motion(model, site, settings=None):
    settings = settings or Settings()
    return float(hazard.ground_motion(settings.levels, hazard.hazard_curves(model, *site, settings))[0, 0])


def within(value, bounds):
    return bounds[0] <= round(value, 6) < bounds[1]


def test_one_rupture_deaggregates_to_itself(wrench):
    model = hazard.SourceModel((hazard.fault_source(wrench, 7.0, 0.01, "Sadigh97"),))
    found = hazard.deaggregate(model, -117.5, 34.5 + math.degrees(15 / 6371.0072), Settings(truncation=None))
    # 10% in 50 years is 0.2107 of the rupture's rate, which a normal exceeds at 0.804 sigmas.
    assert asdict(found.mean) == pytest.approx(
        {"share": 1, "magnitude": 7, "distance": 15, "epsilon": 0.804}, abs=0.03
    )
    (only,) = found.bins
    assert (only.magnitude_range, only.distance_range, only.epsilon_range) == ((7.0, 7.2), (10, 20), (0, 1))
    assert [source.name for source in found.sources] == ["Wrench"]


def test_a_deaggregation_adds_up_and_names_the_nearest_section(v1996):
    found = hazard.deaggregate(v1996.model, *PALMDALE)
    assert found.level_g == motion(v1996.model, PALMDALE)
    shares = [source.share for source in found.sources]
    assert (sum(shares), sum(each.share for each in found.bins)) == pytest.approx((1, 1))
    assert shares == sorted(shares, reverse=True)
    assert found.mean.magnitude == pytest.approx(sum(each.share * each.magnitude for each in found.bins))
    assert (found.sources[0].slug, found.mode.magnitude) == ("san-andreas-mojave", 7.8)
    assert "san-andreas-1857" not in [source.slug for source in found.sources]
    json.dumps(asdict(found), allow_nan=False)


def test_a_fault_s_share_is_what_its_retirement_removes(v2002):
    found = hazard.deaggregate(v2002.model, *PASADENA)
    settings = Settings(levels=(found.level_g,))
    rates = [
        hazard.hazard_curves(d.model, *PASADENA, settings).item() for d in (v2002, v2002.retire("raymond"))
    ]
    share = next(source.share for source in found.sources if source.slug == "raymond")
    assert share == pytest.approx(1 - rates[1] / rates[0], rel=0.005)


def test_site_products_refuse_what_they_cannot_answer(v1996):
    with pytest.raises(HazardError, match="off the site's curve"):
        hazard.deaggregate(v1996.model, -90, 30)
    with pytest.raises(HazardError, match="one intensity measure at a time"):
        hazard.slip_rate_spread(v1996.model, *PASADENA, Settings(imts=("PGA", "SA1")))


@pytest.mark.parametrize("kinds", [None, ("background",), ("zones",), ("cascadia",)])
def test_the_dominant_earthquake_is_the_mode_of_the_deaggregation(v1996, kinds):
    sites, settings = [(-120.3, 40.2), (-121.0, 41.0), (-90, 30)], Settings(kinds=kinds, vs30="alluvium")
    found = np.transpose(hazard.dominant_earthquakes(v1996.model, *np.transpose(sites), settings))
    for site, row in zip(sites[:2], found, strict=False):
        one = hazard.deaggregate(v1996.model, *site, settings)
        assert row[0] == one.level_g
        # Far cells are merged, so a bin that all but ties with the mode may take its place.
        same = [b for b in one.bins if within(row[1], b.magnitude_range) and within(row[2], b.distance_range)]
        share = sum(each.share for each in same)
        assert share > 0.9 * one.mode.share
        assert row[2] == pytest.approx(sum(each.share * each.distance for each in same) / share, rel=0.03)
    assert np.isnan(found[2]).all()


def test_the_change_from_an_edit_is_all_the_edited_faults(v1996):
    edited = v1996.edit("raymond", slip_rate=1.5, name="Raymond Hill").edit("verdugo", slip_rate=0.4)
    change = hazard.change_by_fault(v1996.model, edited.model, *PASADENA)
    assert [(part.name, part.change_g > 0) for part in change.parts] == [
        ("Raymond Hill", True),
        ("Verdugo", False),
    ]
    assert sum(part.change_g for part in change.parts) == pytest.approx(change.after_g - change.before_g)
    assert hazard.change_by_fault(v1996.model, v1996.model, *PASADENA).parts == ()


def test_a_change_of_ground_motion_models_is_its_own_part(v1996, v2002, wrench):
    change = hazard.change_by_fault(v1996.model, v2002.model, *PASADENA)
    parts = {part.slug: part.change_g for part in change.parts}
    assert parts["raymond"] > 0 > parts["sierra-madre"]
    assert parts["ground-motion-models"] < 0
    assert sum(parts.values()) == pytest.approx(change.after_g - change.before_g, abs=1e-5)

    old, new = (
        hazard.SourceModel((hazard.fault_source(wrench, 7, 0.01, gmm),)) for gmm in ("BJF97", "BJF93")
    )
    assert [part.slug for part in hazard.change_by_fault(old, new, -117.4, 34).parts] == [
        "ground-motion-models"
    ]


def test_a_fault_s_bounds_give_what_an_edit_to_them_gives(v1996):
    spread = hazard.slip_rate_spread(v1996.model, *PASADENA)
    assert {fault.slug for fault in spread.faults[:2]} == {"verdugo", "sierra-madre"}
    assert sum(fault.variance_share or 0 for fault in spread.faults) == pytest.approx(1)
    fault = spread.faults[0]
    edited = [
        v1996.edit(fault.slug, slip_rate=rate).model for rate in (fault.slip_rate_min, fault.slip_rate_max)
    ]
    assert (fault.low_g, fault.high_g) == pytest.approx(
        [motion(model, PASADENA) for model in edited], rel=1e-3
    )
    assert spread.low_g < fault.low_g < spread.level_g < fault.high_g < spread.high_g
    json.dumps(asdict(spread), allow_nan=False)


def test_the_bounds_of_a_long_fault_s_sections_give_what_their_edits_give(v2002):
    palmdale = (-118.12, 34.58)
    faults = {fault.slug: fault for fault in hazard.slip_rate_spread(v2002.model, *palmdale).faults}
    # No rupture is credited to Cholame, and yet its slip moves the hazard.
    assert faults["san-andreas-cholame"].share == 0 < faults["san-andreas-cholame"].variance_share
    for fault in (faults["san-andreas-mojave"], faults["san-andreas-cholame"]):
        drafts = [
            v2002.edit(fault.slug, slip_rate=rate) for rate in (fault.slip_rate_min, fault.slip_rate_max)
        ]
        assert (fault.low_g, fault.high_g) == pytest.approx(
            [motion(d.model, palmdale) for d in drafts], rel=1e-6
        )


def test_a_model_with_its_editor_survives_pickling(thrust):
    model = pickle.loads(pickle.dumps(hazard.mix([(1, hazard.build_model("1996", [thrust]))])))
    assert not hazard.slip_rate_spread(model, -118.3, 34.1).faults[0].scaled
    assert hazard.slip_rate_spread(replace(model), -118.3, 34.1).faults[0].scaled


def test_one_fault_s_bounds_are_two_sigmas_and_unbounded_faults_are_counted_apart(thrust, wrench):
    spread = hazard.slip_rate_spread(hazard.build_model("1996", [thrust, wrench]), -117.8, 34.05)
    bounded, unbounded = spread.faults
    assert (spread.low_g, spread.high_g) == pytest.approx((bounded.low_g, bounded.high_g))
    assert (unbounded.variance_share, spread.unbounded_share) == (None, unbounded.share)


def test_a_spectrum_is_the_map_value_at_each_period(v1996):
    spectra = hazard.uniform_hazard_spectra(v1996.model, *EUREKA)
    assert (spectra.periods[0], spectra.periods[-1]) == (0, 3)
    assert spectra.motions[0, spectra.imts.index("SA1.0")] == motion(v1996.model, EUREKA, Settings(("SA1",)))
    assert spectra.periods[spectra.motions.argmax()] in (0.2, 0.3)
    assert spectra.notes[0].startswith("BJF97 has no SA3.0")
    only = hazard.uniform_hazard_spectra(v1996.model, *EUREKA, replace(Settings(), gmm="SEA99"))
    assert only.imts == ("PGA", "SA0.3", "SA1.0")


def test_soil_factors_are_those_of_the_2002_paper_s_table():
    assert hazard.soil_motion([0.05, 0.15, 0.4, 0.9], site_class="d").factor == pytest.approx(
        [1.6, 1.5, 1.1, 1.0]
    )
    assert hazard.soil_motion(0.5, "SA0.3", site_class="E").motion == pytest.approx(0.85)
    by_vs30 = hazard.soil_motion(0.3, "sa1", vs30=[1070, 760, 520, 250, 150])
    assert by_vs30.factor == pytest.approx([1.0, 1.0, 1.5, 1.8, 2.8])


def test_what_the_table_leaves_blank_is_flagged():
    soil = hazard.soil_motion([0.4, 0.45, 0.2, 0.2, math.nan], vs30=[150, 150, 2000, math.nan, 250])
    assert soil.blank.tolist() == [False, True, True, True, False]
    assert np.isnan(soil.motion[1:]).all()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"imt": "SA0.2", "site_class": "D"}, "are for PGA, SA0.3, SA1.0"),
        ({"site_class": "F"}, "unknown site class 'F'"),
        ({"vs30": [300, -9999]}, "a Vs30 is -9999"),
        ({"vs30": [300, 300, 300]}, "one Vs30 for each"),
        ({}, "either a site class or Vs30"),
    ],
)
def test_bad_soil_requests_are_refused(values, message):
    with pytest.raises(HazardError, match=message):
        hazard.soil_motion([0.1, 0.2], **values)
