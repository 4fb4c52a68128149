"""What the OpenQuake job holds. `python -m benchmarks.openquake_export` has OpenQuake run it."""

import ast
import configparser
import io
import math
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

import hazard
from faultdb.domain.records import SectionRecord
from faultdb.formats.writing.dataset import Dataset
from faultdb.formats.writing.openquake import write_openquake
from faultdb.products.hazard_models import HazardModel
from hazard.geo.traces import arc_distances, unit_vectors
from hazard.sources.grid import GridSource
from hazard.sources.mechanism_grid import MechanismGrid
from hazard.sources.rupture_set import RuptureSet
from hazard.sources.solution import RAKE


def few_of(source):
    """Every 500th rupture or cell."""
    if isinstance(source, RuptureSet):
        rates = source.solution.rates * (np.arange(len(source.rates)) % 500 == 0)
        return replace(source, solution=replace(source.solution, rates=rates))
    if isinstance(source, MechanismGrid):
        return replace(source, rates=source.rates * (np.arange(len(source.lons)) % 500 == 0)[:, None])
    if isinstance(source, GridSource):
        return replace(source, cell_rates=source.cell_rates * (np.arange(len(source.lons)) % 500 == 0))
    return source


def written(model, slugs=None):
    sections = [
        SectionRecord(slug, {"trace": model.sections[slug].trace}) for slug in slugs or model.sections
    ]
    dataset = Dataset("a", 1, sections, model=lambda: model, is_whole=not slugs)
    with zipfile.ZipFile(io.BytesIO(write_openquake(dataset))) as archive:
        files = {n: ElementTree.fromstring(archive.read(n)) for n in archive.namelist() if n != "job.ini"}
        (job := configparser.ConfigParser(interpolation=None)).read_string(archive.read("job.ini").decode())
    return files, job, dataset.notes


def total_rate(group):
    rates = [float(rate) for each in group.iterfind(".//{*}occurRates") for rate in each.text.split()]
    chances = (each.get("probs_occur").split()[0] for each in group.iterfind(".//{*}multiPlanesRupture"))
    return sum(rates) - sum(math.log(float(chance)) for chance in chances)


@pytest.mark.parametrize("version", ["1996", "nshm23"])
def test_every_kind_of_source_has_our_rates_and_its_ground_motion(db, version):
    model = HazardModel.find(version).source_model()
    model = replace(model, sources=tuple(map(few_of, model.sources)))
    files, job, notes = written(model)
    groups = files["source_model.xml"].findall(".//{*}sourceGroup")
    kinds = {source.kind for source in model.sources}
    assert kinds >= {"faults", "background", "cascadia"}
    for kind in kinds:
        ours = sum(weight * source.magnitude_rates()[1].sum() for weight, source in model.chosen([kind]))
        assert sum(total_rate(g) for g in groups if g.get("name") == kind) == pytest.approx(ours, rel=1e-5)
    ids = [source.get("id") for group in groups for source in group]
    assert len(set(ids)) == len(ids)
    branch_sets = files["gsim_logic_tree.xml"].iterfind(".//{*}logicTreeBranchSet")
    regions = {each.get("applyToTectonicRegionType") for each in branch_sets}
    assert regions == {g.get("tectonicRegion") for g in groups}
    assert regions == ast.literal_eval(job["calculation"]["maximum_distance"]).keys()
    assert (
        set(files["source_model_logic_tree.xml"].findtext(".//{*}uncertaintyModel").split()) <= files.keys()
    )
    assert any("lacks BJF93 and CB94" in note for note in notes) == (version == "1996")


def test_no_rake_is_the_minus_180_that_openquake_refuses(db):
    model = HazardModel.find("nshm23").source_model()
    (source,) = (each for each in model.sources if isinstance(each, RuptureSet))
    rates = source.solution.rates * (source.solution.table[RAKE] == -180)
    ruptures = replace(source, solution=replace(source.solution, rates=rates))
    older = HazardModel.find("1996").source_model()
    fault = replace(next(each for each in older.sources if each.slug == "raymond"), rake=-179.99999)
    for each in (ruptures, fault):
        root = written(replace(model, sources=(each,), weights=(1.0,)))[0]["source_model.xml"]
        assert {float(rake.text) for rake in root.iterfind(".//{*}rake")} == {180}


def test_a_source_that_the_models_of_a_mix_share_is_written_once(db):
    model = HazardModel.find("1996").source_model()
    alone, mixed = (
        written(each, ["raymond"])[0]["source_model.xml"]
        for each in (model, hazard.mix([(0.25, model), (0.75, model)]))
    )
    assert ElementTree.tostring(mixed) == ElementTree.tostring(alone)


def test_a_chosen_section_brings_the_ruptures_that_break_it_on_their_own_surfaces(db):
    model = HazardModel.find("fm3.1").source_model()
    files, job, _ = written(model, ["ventura-pitas-point"])
    (source,) = (each for each in model.sources if each.slug == "ucerf3-ruptures")
    magnitudes, rates = source.magnitude_rates("ventura-pitas-point")
    root = files["source_model.xml"]
    assert [float(each.text) for each in root.iterfind(".//{*}magnitude")] == pytest.approx(magnitudes)
    assert total_rate(root) == pytest.approx(rates.sum(), rel=1e-6)
    assert root[0].get("investigation_time") == job["calculation"]["investigation_time"] == "1.0"
    sections = {each.get("id"): each for each in files["sections.xml"].iterfind(".//{*}section")}
    used = {i for each in root.iterfind(".//{*}sectionIndexes") for i in each.get("indexes").split(",")}
    assert used == sections.keys()
    own = next(each for each in sections.values() if each.get("name").startswith("ventura-pitas-point"))
    top, bottom = np.array(own.findtext(".//{*}posList").split(), float).reshape(2, 3)
    across = arc_distances(unit_vectors(*top[:2]), unit_vectors(*bottom[:2]))
    dip = math.degrees(math.atan2(bottom[2] - top[2], across))
    assert (dip, bottom[1] > top[1]) == (
        pytest.approx(model.sections["ventura-pitas-point"].dip, abs=0.5),
        True,
    )
