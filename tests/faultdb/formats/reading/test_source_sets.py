"""The weights, defaults and clusters of nshmp-haz's source sets, and the depth of OpenSHA's traces."""

import pytest

from tests.fault_files import found, geojson, said, text

PLANE = '<Geometry depth="0" dip="90" rake="0" width="12"><Trace>-117,35,0 -117,35.3,0</Trace></Geometry>'


def source_set(own, default, weight=1, cluster=None):
    settings = f"<Settings><DefaultMfds><IncrementalMfd {default}/></DefaultMfds></Settings>"
    body, tag = f'<Source name="A"><IncrementalMfd {own}/>{PLANE}</Source>', "FaultSourceSet"
    if cluster:
        body, tag = f'<Cluster name="C" weight="{cluster}">{body}</Cluster>', "ClusterSourceSet"
    return text(f'<{tag} weight="{weight}">{settings}{body}</{tag}>', "a.xml")


def test_the_weights_of_a_set_and_a_cluster_are_applied_with_a_warning():
    mfds = 'type="SINGLE" m="7" weight="1"', 'type="SINGLE" m="0" rate="0.002" weight="1"'
    assert found(source_set(*mfds), "recurrence") == [[500]]
    assert said(source_set(*mfds), "warning") == ""
    assert found(source_set(*mfds, weight=0.5), "recurrence") == [[1000]]
    assert "set, 0.5, is applied" in said(source_set(*mfds, weight=0.5), "warning")
    clustered = source_set(*mfds, weight=0.5, cluster=0.25)
    assert found(clustered, "magnitude recurrence") == [[7, 4000]]
    assert "come in clusters" in said(clustered, "warning")


@pytest.mark.parametrize(("own", "default"), [(7.45, 9), (7.42, 9), (7.5, 9), (8, 7.45)])
def test_the_last_bin_of_a_distribution_is_that_of_nshmp_haz(own, default):
    shape = f'type="GR" a="2" b="1" dMag="0.1" mMin="7.35" mMax="{default}"'
    bins = f'type="INCR" mags="[7.35, 7.45]" rates="[{10**-5.35}, {10**-5.45}]"'
    expected = found(source_set(bins, 'type="INCR"'), "slip_rate")
    assert found(source_set(f'type="GR" mMax="{own}"', shape), "slip_rate") == expected


def test_a_geojson_trace_above_its_buried_top_is_a_warning_and_one_at_the_top_is_not():
    def warnings(depth):
        cells = {"DipDeg": 45, "UpDepth": 5, "LowDepth": 15, "Rake": 90, "SlipRate": 1}
        line = {"type": "LineString", "coordinates": [[-118, 35, depth], [-118, 35.3, depth]]}
        return said(geojson(cells, geometry=line), "warning")

    assert "5.0 km farther down dip" in warnings(0)
    assert warnings(5) == ""
