"""The sources of NRML, nshmp-haz and OpenSHA: surfaces, rates and weights, and all that is not used."""

import json
import re
from xml.etree import ElementTree

import pytest

from faultdb.formats.reading import Upload
from faultdb.formats.reading.notes import as_note
from faultdb.formats.reading.sections import check_reading
from hazard.geo.traces import trace_length
from tests.fault_files import geojson, given, pick, read, sections

PLANE = "dip upper_depth lower_depth"
ARC = [
    [tuple(map(float, point.split())) for point in edge.split("  ")]
    for edge in re.findall("posList>([^<]+)</", given("curved-surface.xml").data.decode())
]


def edited(name, *pairs):
    text = given(name).data.decode()
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        text, count = re.subn(old, new, text, flags=re.DOTALL)
        assert count
    return Upload(name, text.encode())


def notes(upload, severity=None):
    reading = read(upload)
    found = map(as_note, [*reading.notes, *(note for each in reading.sections for note in each.notes)])
    return " ".join(note for note in found if severity in (None, note.severity))


def length(values):
    return round(trace_length(values["trace"]), 1)


def nshmp(*parts):
    return Upload(
        "a.xml", f'<FaultSourceSet><Source name="A">{"".join(parts)}</Source></FaultSourceSet>'.encode()
    )


def tuples(edge):
    return " ".join(",".join(map(str, point)) for point in edge)


def kite():
    lines = (" ".join(str(n) for point in profile for n in point) for profile in zip(*ARC, strict=True))
    profiles = "".join(
        f"<profile><LineString><posList>{line}</posList></LineString></profile>" for line in lines
    )
    return edited(
        "curved-surface.xml", "<complexFaultGeometry>.*Geometry>", f"<kiteSurface>{profiles}</kiteSurface>"
    )


ARCS = {
    "nrml": lambda: given("curved-surface.xml"),
    "kite": kite,
    "nshmp": lambda: nshmp(
        f"<Geometry><Trace>{tuples(ARC[0])}</Trace><LowerTrace>{tuples(ARC[2][::-2])}</LowerTrace></Geometry>"
    ),
    "geojson": lambda: geojson({"name": "A"}, geometry={"type": "MultiLineString", "coordinates": ARC[::-1]}),
    "opensha": lambda: geojson(
        {"name": "A", "LowerTrace": {"type": "LineString", "coordinates": ARC[2]}},
        geometry={"type": "LineString", "coordinates": ARC[0]},
    ),
}


@pytest.mark.parametrize("form", ARCS)
def test_the_dip_of_an_arc_is_square_to_its_local_strike(form):
    (arc,) = sections(ARCS[form]())
    assert arc["dip"] == pytest.approx(15, abs=1)
    assert (arc["upper_depth"], arc["lower_depth"], round(length(arc))) == (10, 40, 1044)


def test_an_interface_among_plain_faults_uses_their_columns():
    plain = json.loads(geojson({"name": "B", "DipDeg": 60, "UpDepth": 1}).data)["features"]
    both = json.loads(ARCS["geojson"]().data)["features"] + plain
    found = sections(Upload("a.json", json.dumps({"features": both}).encode()))
    assert [(round(each["dip"]), each["upper_depth"]) for each in found] == [(15, 10), (60, 1)]


def test_a_set_may_give_one_source_as_edges_and_another_as_a_plane():
    edges = f"<Trace>{tuples(ARC[0])}</Trace><LowerTrace>{tuples(ARC[2])}</LowerTrace>"
    arc = f'<Source name="Arc"><Geometry>{edges}</Geometry></Source></FaultSourceSet>'
    found = sections(edited("weights-above-one.xml", "</FaultSourceSet>", arc))
    assert [pick(each, "upper_depth lower_depth") for each in found] == [[0, 12], [10, 40]]


def test_every_geometry_of_a_source_is_read():
    (whole,) = sections(given("several-geometries.xml"))
    assert (length(whole), *pick(whole, f"{PLANE} magnitude recurrence")) == (66.7, 90, 0, 12, 7.1, 500)
    traces = [f"<Trace>-117,{a},0 -117,{b},0</Trace>" for a, b in ((35.2, 35.6), (35, 35.2))]
    plane = '<Geometry depth="0" dip="30" rake="90" width="20">{}</Geometry>'.format
    for upload in (nshmp(*map(plane, traces)), nshmp(plane("".join(traces)))):
        (whole,) = sections(upload)
        assert (length(whole), *pick(whole, f"{PLANE} rake")) == (66.7, 30, 0, 10, 90)
    second = (
        '<FaultTrace><Location Latitude="35.3" Longitude="-118"/><Location Latitude="35.6" Longitude="-118"/>'
    )
    assert length(sections(edited("opensha.xml", "</i0>", f"{second}</FaultTrace></i0>"))[0]) == 66.7


def test_the_subsections_of_a_fault_system_are_joined():
    section = (
        '<Section index="{0}" name="A, Subsection {0}"><Geometry aseis="0.1" depth="0" dip="90" dipDir="90" '
        'lowerDepth="12"><Trace>-117,35.{0},0 -117,35.{1},0</Trace></Geometry></Section>'
    )
    text = f"<SystemFaultSections>{section.format(0, 1)}{section.format(1, 2)}</SystemFaultSections>"
    (whole,) = sections(Upload("a.xml", text.encode()))
    assert (length(whole), *pick(whole, "name lower_depth aseismicity")) == (22.2, "A", 12, 0.1)


def test_planes_are_put_in_order_along_strike_and_down_dip():
    shuffled, stacked = sections(given("planes-out-of-order.xml"))
    assert [lat for _, lat in shuffled["trace"]] == [35, 35.2, 35.4, 35.6]
    assert stacked["trace"] == ((-118, 35), (-118, 35.3))
    assert pick(stacked, f"{PLANE} dip_azimuth") == [45, 0, 14, 90]


def test_surfaces_that_one_plane_cannot_stand_for_are_a_warning():
    assert "fits its surface poorly" in notes(
        edited("several-geometries.xml", "35.2  -117 35.6", "36  -117 36.4"), "warning"
    )
    opposite = edited("several-geometries.xml", "35  -117 35.2", "35.2  -117 35", "<dip>90", "<dip>50")
    assert "opposite sides" in notes(opposite, "warning")


def test_a_trace_whose_points_have_depths_is_not_read_in_pairs():
    upload = edited("top-above-sea-level.xml", "15 37.6  15 37.75", "15 37.6 0  15 37.75 0")
    assert sections(upload)[0]["trace"] == ((15, 37.6), (15, 37.75))


@pytest.mark.parametrize(
    "upload",
    [
        given("top-above-sea-level.xml"),
        nshmp('<Geometry depth="-1.5" dip="30" width="13"><Trace>15,37,0 15,38,0</Trace></Geometry>'),
        edited("opensha.xml", 'UpperDepth="0.0"', 'UpperDepth="-1.5"', '"13.0"', '"5"'),
        geojson({"name": "A", "upper_depth": -1.5, "lower_depth": 5}),
    ],
)
def test_a_top_above_sea_level_is_brought_down_to_it(upload):
    assert pick(sections(upload)[0], "upper_depth lower_depth") == [0, 5]
    assert "-1.5" in notes(upload)


def test_the_weights_of_sources_that_exclude_each_other_are_applied():
    def recurrences(*pairs):
        return [round(each["recurrence"]) for each in sections(edited("exclusive-sources.xml", *pairs))]

    assert recurrences() == [2000, 667]
    assert "times its weight of 0.25" in notes(given("exclusive-sources.xml"))
    assert recurrences("srcs_w", 'grp_probability="0.5" srcs_w') == [4000, 1333]
    assert recurrences("mutex", "indep") == [500, 500]
    assert "srcs_weights" in notes(edited("exclusive-sources.xml", "mutex", "indep"), "warning")
    assert "sum to 1.5" in notes(edited("exclusive-sources.xml", '"0.25', '"0.75'), "warning")
    assert "1 srcs_weights for 2" in read(edited("exclusive-sources.xml", '"0.25 ', '"')).problems[0].message


def test_weights_above_one_are_a_warning():
    (found,) = [each for each in check_reading(read(given("weights-above-one.xml"))) if "1.3" in each.message]
    assert (found.section, found.severity) == ("Test Overweight", "warning")
    tree = [
        {"weight": w, "value": {"type": "SINGLE", "m": 7, "rate": r}} for w, r in ((0.7, 1e-3), (0.6, 2e-3))
    ]
    assert round(sections(upload := geojson({"name": "A", "mfd-tree": tree}))[0]["recurrence"]) == 526
    assert "weights sum to 1.3" in notes(upload, "warning")


# The last two are from the moment rates of OpenQuake 3.26's own distributions, in bins of 0.01.
@pytest.mark.parametrize(
    ("mfd", "slip_rate"),
    [
        ('YoungsCoppersmithMFD totalMomentRate="4.0e16"', 2.0),
        ('YoungsCoppersmithMFD characteristicMag="7" characteristicRate="0.001"', 2.114),
        ('taperedGutenbergRichterMFD aValue="4" maxMag="8" cornerMag="7"', 4.393),
    ],
)
def test_a_distribution_gives_the_slip_rate_of_its_moment_rate(mfd, slip_rate):
    upload = edited("moment-rate-mfd.xml", "<Youngs[^>]*>", f'<{mfd} minMag="5" bValue="1"/>')
    (found,) = read(upload).sections
    assert found.record.values["slip_rate"] == pytest.approx(slip_rate, rel=0.005)
    assert found.record.origins["slip_rate"].status == "derived"


def test_an_incremental_distribution_of_nshmp():
    mfd = '<IncrementalMfd type="INCR" mags="[6.9, 7.0]" rates="[0.0, 0.004]" weight="0.5"/>'
    (found,) = sections(edited("weights-above-one.xml", "<IncrementalMfd.*0.6./>", mfd))
    assert pick(found, "magnitude recurrence") == [7, 500]


@pytest.mark.parametrize(
    ("upload", "words"),
    [
        (given("nrml.xml"), "magScaleRel (WC1994)"),
        (given("nrml.xml"), "pointSource were left out"),
        (edited("nrml.xml", "Active Shallow Crust", "Subduction Interface"), "Subduction Interface"),
        (edited("nrml.xml", "<sourceGroup", '<sourceGroup cluster="true"'), "come in clusters"),
        (edited("nrml.xml", 'name="Blind"', 'name="Blind" tom="NegativeBinomialTOM"'), "NegativeBinomialTOM"),
        (edited("nrml.xml", "<rake>-90</rake>", "<rake>-90</rake><rake>0</rake>"), "rake (0)"),
        (edited("nshmp.xml", 'weight="1.0"', 'weight="10"'), "weight of the set, 10,"),
        (
            edited(
                "nshmp.xml",
                "</Settings>",
                '<MagUncertainty><Aleatory sigma="1"/></MagUncertainty></Settings>',
            ),
            "MagUncertainty",
        ),
        (edited("nshmp.xml", 'floats="false"', 'floats="true"'), "floats (true)"),
        (edited("nshmp.xml", 'weight="1.0"', 'weight="0.2"'), "0.2, is not applied to slip rates"),
        (edited("nshmp.xml", "FaultSourceSet", "SubductionSourceSet"), "ground motions of active crust"),
        (
            edited("opensha.xml", " connector", ' dateOfLastEventMillis="0" connector'),
            "dateOfLastEventMillis",
        ),
        (given("nshmp.xml"), "not used: BIRD"),
        (given("nshmp.xml"), "1.7 km farther down dip"),
        (edited("opensha.xml", "</i0>", '<LowerTrace><Location Depth="9"/></LowerTrace></i0>'), "LowerTrace"),
    ],
)
def test_what_could_change_the_hazard_and_is_not_used_is_a_warning(upload, words):
    assert words in notes(upload, "warning")


@pytest.mark.parametrize("name", ["nrml.xml", "nshmp.xml", "opensha.xml"])
def test_an_unknown_attribute_or_element_is_kept_or_named_wherever_it_stands(name):
    for index in range(len(list(ElementTree.fromstring(given(name).data).iter()))):
        root = ElementTree.fromstring(given(name).data)
        if (element := list(root.iter())[index]).tag.endswith("pointSource"):
            continue  # which is left out whole
        element.set("strange", "1")
        ElementTree.SubElement(element, "foreign").text = "2"
        upload = Upload(name, ElementTree.tostring(root))
        told = f"{notes(upload)} {[each.record.extra for each in read(upload).sections]}"
        assert ("strange" in told, "foreign" in told) == (True, True), element.tag
