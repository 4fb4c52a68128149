"""Every hazard figure and file says what it is."""

import csv
import io
import json

import numpy as np
import rasterio
from PIL import Image

import hazard
from faultdb.formats.maps import Map, write_map
from faultdb.formats.sites import Site
from faultdb.products.captions import caption, compared
from faultdb.products.hazard_models import HazardModel
from faultdb.products.registry import PRODUCTS
from faultdb.products.spectrum import SPECTRUM
from faultdb.web.captions import PAPERS
from hazard.gmm import NAMES


def test_a_caption_says_all_that_a_reader_needs(db):
    model = HazardModel.find("1996")
    assert str(caption(model, poe=2)) == (
        f"{model}: PGA (g), 2% in 50 years (a return period of 2,475 years). Vs30: 760 m/s. "
        "Ground-motion models: BJF93, CB94, Sadigh97, Youngs97. This is not a building-code value. "
        "Method: http://127.0.0.1:8000/method/"
    )


def test_it_follows_the_settings(db):
    model = HazardModel.find("1996")
    settings = hazard.Settings(imts=("SA1.0",), vs30=270, kinds=("faults",), truncation=2, max_distance=50)
    found = caption(model, settings)
    assert (found.measure, found.probability, found.vs30) == ("SA1.0", "", "270 m/s")
    assert found.ground_motion_models == "BJF97, Sadigh97"
    assert found.settings == "only sources of the kind faults; sources within 50 km; truncation at 2σ"
    assert caption(model, hazard.Settings(gmm="cy14")).ground_motion_models == "CY14"
    assert caption(model, None, measure="rates").details == ""


def test_a_comparison_names_both_sides_and_a_page_links_to_the_method(client, db):
    old, new = HazardModel.find("1996"), HazardModel.find("2002")
    assert 'href="/method/"' in client.get("/versions/1996/caption/").text
    text = str(compared(caption(old, poe=2), caption(new, poe=2), "ratio"))
    assert f"{new}, against {old}: the ratio of PGA, 2% in 50 years" in text
    assert f"; BJF93, CB94, Sadigh97, Youngs97 for {old}." in text
    assert "Chiou and Youngs" in client.get("/method/").text
    assert set(PAPERS) == set(NAMES)


def test_a_csv_keeps_its_columns_and_ends_with_the_caption(faultdb, client):
    first, *rest = faultdb.csv("curve", "1996", "--site", "Blythe", "--gmm", "AM09")
    model = HazardModel.find("1996")
    assert list(first) == ["site", "lon", "lat", "imt", "level_g", "annual_rate", "caption"]
    assert {row["caption"] for row in rest} == {
        f"{model}: the annual rate of exceeding each level of PGA (g)."
    }
    routed = client.get("/api/v1/versions/1996/curves/?site=blythe&site=-118,34&gmm=AM09").json()
    assert first["caption"] == " Warning: ".join([routed["caption"]["text"], *routed["notes"]])
    assert routed["notes"]
    assert [routed["results"][index]["site"] for index in (0, -1)] == ["Blythe", "2"]
    assert routed["results"][0]["annual_rate"] == float(first["annual_rate"])
    assert (
        "Nearest: Blythe"
        in client.get("/api/v1/versions/1996/curves/?site=Blyth").json()["fields"]["site"][0]
    )
    downloaded = next(
        csv.DictReader(io.StringIO(client.get("/hazard/curves.csv?site=Blythe&version=1996").text))
    )
    assert list(downloaded)[-2:] == ["notes", "caption"]
    assert downloaded["caption"] == routed["caption"]["text"].replace(
        "AM09", "BJF93, CB94, Sadigh97, Youngs97"
    )


def test_each_file_of_a_map_has_its_caption_and_its_warnings(faultdb, tmp_path):
    for kind in ("csv", "tif", "geojson", "png"):
        where = "--box=-114.8,33.5,-114.6,33.7", "--spacing=0.1", "--out", tmp_path / f"map.{kind}"
        faultdb("map", "1996", *where, "--full", "--site-class=C", "--gmm=AM09", "--poe=2", "--caption")
    warnings = [line.removeprefix("Warning: ") for line in faultdb.said.splitlines()[:-1]]
    contours = json.loads((tmp_path / "map.geojson").read_text())
    text = contours["caption"]["text"]
    assert "PGA (g), 2% in 50 years" in text
    assert "class C" in contours["caption"]["vs30"]
    assert sorted(contours["notes"]) == sorted(warnings)
    assert any("subduction interface" in warning for warning in warnings)
    with rasterio.open(tmp_path / "map.tif") as tiff, Image.open(tmp_path / "map.png") as png:
        for tags in (tiff.tags(), png.text):
            assert (tags["caption"], tags["notes"]) == (text, " ".join(contours["notes"]))
    first = next(csv.DictReader(io.StringIO((tmp_path / "map.csv").read_text())))
    assert list(first) == ["lon", "lat", "value_g", "caption"]
    assert first["caption"] == " Warning: ".join([text, *contours["notes"]])


def test_a_long_caption_keeps_all_of_a_picture_inside_its_edges(tmp_path):
    corners = np.array([[-124, 32.5], [-113.8, 42]])
    notes = ["The model lacks some sources, so it is low here."] * 9
    grid = Map(corners, 0.05, np.array([0.1, 0.2]), title="1996@161: PGA", label="PGA (g)", notes=notes)
    write_map(grid, tmp_path / "map.png")
    with Image.open(tmp_path / "map.png") as png:
        rows, columns = np.nonzero(np.asarray(png.convert("L")) < 255)
        assert min(rows.min(), columns.min(), png.height - rows.max(), png.width - columns.max()) > 5


def test_a_maps_csv_is_three_columns_of_numbers_unless_asked(faultdb, tmp_path):
    faultdb(
        "map", "1996", "--box=-118.2,34,-118,34.2", "--spacing=0.1", "--full", "--out", tmp_path / "map.csv"
    )
    assert np.loadtxt(tmp_path / "map.csv", delimiter=",", skiprows=1).shape == (9, 3)
    assert "not a building-code value" in faultdb.said


def test_every_product_says_what_it_gives(db):
    model = HazardModel.find("1996")
    for product in PRODUCTS:
        assert product.measure != "{imts}" or product.name in ("map", "forecast"), product.name
    targeted = SPECTRUM.query(
        model, [Site("1", -118, 34)], hazard.Settings(imts=("SA1.0",)), options={"risk_targeted": True}
    )
    assert SPECTRUM.caption(targeted).title == (
        f"{model}: the risk-targeted spectrum of SA1.0 (g), a 1% chance of collapse in 50 years."
    )


def test_sites_with_their_own_vs30_are_not_said_to_be_on_rock(faultdb, tmp_path):
    (sites := tmp_path / "sites.csv").write_text("lon,lat,vs30\n-115,34,270\n")
    faultdb("map", "1996", "--sites", sites, "--full", "--caption", "--out", tmp_path / "map.csv")
    for text in ((tmp_path / "map.csv").read_text(), faultdb("curve", "1996", "--sites", sites)):
        assert "Vs30: each site's own, as listed, or else 760 m/s." in text
