import pytest

from faultdb.errors import Refusal
from faultdb.formats.sites import Site, read_sites

PLAIN = "site,lon,lat\nLa Cañada,-118.2,34.21\nEureka,-124.16,40.8\n"
SITES = [Site("La Cañada", -118.2, 34.21), Site("Eureka", -124.16, 40.8)]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    assert read_sites(PLAIN.replace("\n", line_end).encode(encoding), "sites.csv") == SITES


@pytest.mark.parametrize(
    "text",
    [
        "Latitude (deg);NAME;Longitude (deg)\n34,21;La Cañada;-118,2\n40,8;Eureka;-124,16\n",
        "Sites, 2026\n\nid\tSite name\tLAT\tLong\n\t\t\t\n7\tLa Cañada\t34.21\t−118.2\n"
        "8\tEureka\t40.8\t-124.16",
        'sep=,\n# site, x, y,\n"La Cañada", "-118,2", 34.21,\n# coast\n Eureka ,-124.16,4.08e1,\n',
        'name   lon   lat\n"La Cañada"  118.2°W  34.21°N\n  Eureka  W124.16  +40.8 \n',
        f"```\n{PLAIN}Total,-242.36,75.01\n```".replace("40.8", "４０.８"),
        "site,Longitude (°W),lat\nLa Cañada,118.2,34°12'36″N\nEureka,124°09.6',40:48",
        "site,lon,lat\n,(°W),(°N)\nLa Cañada,118.2,34.21\nEureka,124.16,40.8",
        "site,lon,lat\n-,(°E),deg\nLa Cañada,-118.2,34.21\nEureka,-124.16,40.8",
        "site,lon,lat\nLa Cañada,-118.2,34.21\nsite,lon,lat\nEureka,124.16 W,40.8\n\x1a",
    ],
)
def test_layouts(text):
    assert read_sites(text.encode(), "sites.csv") == SITES


def test_sites_without_names_are_numbered():
    assert read_sites(b"lat,lon\n34,-118\n\n35,-119\n", "s") == [("1", -118, 34), ("2", -119, 35)]


def test_a_name_may_start_like_a_remark():
    assert read_sites(b"site,lon,lat\n#3,-118,34\n", "s") == [("#3", -118, 34)]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"site,lon,lat\n\nA,34.2,-118.2\n", "line 3: latitude -118.2 is impossible.*swapped"),
        (b"site,lon,lat\nA,389000,3780000\n", "line 2: longitude 389000 is not between -180 and 180"),
        (b"site,lon,lat\nA,-118,95\n", "line 2: latitude 95 is not between -90 and 90"),
        (b"site,lon,lat\nA,-118\n", "line 2: the latitude is missing"),
        (b"site,lon,lat\nA,nan,34\n", "line 2: 'nan' is not a longitude"),
        (b"site,lon,lat\nA,118 12,34\n", "line 2: '118 12' is not a longitude"),
        (b"site,lon,lat\nA,34N,118W\n", "line 2: '34N' is not a longitude"),
        (b"site,lon,lat\nA,-118W,34\n", "line 2: '-118W' is not a longitude"),
        (b"site,lon,lat\nA,-118,2,34,2\n", "line 2 has 5 values under 3 headings"),
        (b'site,lon,lat\n"A,-118,34\nB,-118,34\n', "line 2: the longitude is missing"),
        (b"lon,lat,lat\n-118,34,35\n", "line 1: two columns are headed as the latitude"),
        (b"-118,34\n", "no line of headings"),
        ("site,lon,lat\nМосква,37,55\n".encode("cp1251"), "line 2: the encoding is mixed or unknown"),
        (b"site,lon,lat\nJos\xe9,-118,34\nJos\xc3\xa9,-118,34\n", "line 3: the encoding is mixed"),
        (b"", "no line of headings"),
        (b"site,lon,lat\n", "no sites"),
        (b"PK\x03\x04\x14\0\0\0\x08\0sheet1.xml", "not text"),
    ],
)
def test_refusals_name_the_file_and_the_line(data, message):
    with pytest.raises(Refusal, match=f"^sites.csv.*{message}"):
        read_sites(data, "sites.csv")


@pytest.mark.parametrize(
    "text",
    [
        "lon,lat,vs30\n0,0,1130\n0,0,270",
        'lon,lat,Vs30 (m/s)\n0,0,"1,130"\n0,0,alluvium',
        "lon;lat;Site VS_30 [km/s]\n0;0;1,130\n0;0;0,27",
        "lon,lat,Vs₃₀\n0,0,1130\n0,0,270",
        "lon,lat,Vs30 in m/sec\n0,0,1130 m/s\n0,0,270.0",
        "lon,lat,vs30\ndeg,deg,km/s\n0,0,1.13\n0,0,0.27",
        "lon,lat,vs30,vs30_unit\n0,0,1.13,km/s\n0,0,270,m/s",
    ],
)
def test_each_sites_vs30(text):
    sites = read_sites(text.encode(), "s")
    assert (sites.conditions, sites.notes) == ([{"vs30": 1130}, {"vs30": 270}], [])


def test_an_openquake_site_model():
    sites = read_sites(
        b"lon,lat,vs30,z1pt0,z2pt5,vs30measured\n242,34,400,350,1.5,1\n-186,52,500,-999,,0", "s"
    )
    assert [site.lon for site in sites] == [-118, 174]
    assert sites.conditions == [
        {"vs30": 400, "z1p0": 0.35, "z2p5": 1.5, "vs30_measured": True},
        {"vs30": 500, "vs30_measured": False},
    ]


def test_what_a_list_lacks_or_holds_unused_is_said():
    notes = read_sites(b"name,lon,lat,vs30,Site class,owner\nA,0,0,,D,me\nB\x0b\0,0,0,300,D,me", "s").notes
    assert [note.severity for note in notes] == ["warning", "warning", "remark"]
    assert all(
        words in note for words, note in zip(("Site class", "Vs30 for A,", "owner"), notes, strict=True)
    )


@pytest.mark.parametrize("cell", ["0.76", "0", "D", "200-400", "9000"])
def test_an_impossible_vs30(cell):
    with pytest.raises(Refusal, match=rf"line 2 \(A\): vs30 is '{cell}'; it must be from 50"):
        read_sites(f"name,lon,lat,vs30\nA,0,0,{cell}".encode(), "s")
