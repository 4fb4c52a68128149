"""For fuzzing: a sound file of each kind that holds no faults, and a check of what its reader gives."""

import json
import math
from dataclasses import asdict

from faultdb.checks.catalog_files import read_comcat
from faultdb.checks.line_files import read_boundaries, read_mapped_traces
from faultdb.errors import Refusal
from faultdb.formats.bibtex import read_bibtex, write_bibtex
from faultdb.formats.csl import read_csl
from faultdb.formats.reading import ReadOptions, Upload
from faultdb.formats.sites import read_sites

SITES = """Sites for a test
site,lon,lat,Vs30 (m/s),z1p0,z2pt5,vs30measured,vs30_unit,class
,deg,deg,,km,km,,,
"Rock, upper",-118.1,35.1,760,0.05,0.6,true,m/s,B
Soil,117.9W,35.2N,alluvium,,,no,,D
# a remark
3,242.0,35.3,1200.5,0.3,2.5,1,,
"""
CATALOG = """time,latitude,longitude,depth,mag,magType,id,place,type
2001-07-06T03:19:53.040Z,35.77,-117.6,8.0,6.1,mw,test1,"Test Ridge, north",earthquake
2002/1/2 3:04:05,35.1,242.1,-1.5,4.2,ml,test2,,eq
2003-02-03T00:00:00+08:00,34.0,-118.0,,3.3,ml,test3,Test Pit,quarry blast
2004-03-04,33.0,-116.0,12,5,md,,,
"""
BIBTEX = r"""@string{jex = "Journal of "}
% @article{old, title = {Commented out}}
@ARTICLE{test-2001,
  AUTHOR = {B{\"u}rg, R. and {Rock and Soil Survey} and Ch\'{e}ry, J. and others},
  Title = "Slip on the {Test Ridge}: $^{10}$Be, \emph{50\%} creep \& $M_w$ \frac{1}{2}",
  journal = jex # {Examples}, volume = 12, pages = {1--9}, month = dec, year = {2001},
  doi = {https://doi.org/10.0000/a\_b%3C4%3E}, url = {\url{https://example.org/~a}},
}
@misc(second, title = {\href{a}{b} \textsuperscript{14}C}, date = {2019-05}, crossref = {test-2001})
"""
WORK = {
    "type": "article-journal",
    "title": ["<sup>10</sup>Be ages &amp; slip"],
    "author": [{"family": "Bürg", "given": "R.", "non-dropping-particle": "van"}, {"literal": "A Survey"}],
    "issued": {"date-parts": [[2001, 5]]},
    "container-title": "Journal of Examples",
    "volume": 12,
    "page": "1-9",
}
LINES = """name,kind,sections,mapper,wkt
Test West,fault zone,"['a', 'b']",Ada,"LINESTRING (-118 35, -118 35.3)"
Test East,connector,a;b,,"MULTILINESTRING ((-117 35, -117 35.3), (-117 35.31, -117.1 35.6))"
"""


def storable(*values):
    """As the database takes them: no NaN, lone surrogate or NUL."""
    text = json.dumps(values, allow_nan=False, ensure_ascii=False, default=str)
    assert b"\\u0000" not in text.replace("\\\\", "").encode()


def _sites(upload):
    sites = read_sites(upload.data, upload.name)
    storable(sites, sites.conditions, sites.notes)
    assert all(abs(site.lon) <= 180 and abs(site.lat) <= 90 for site in sites)


def _catalog(upload):
    catalog = read_comcat(upload.data, upload.name)
    storable(catalog.events, catalog.notices)
    assert all(abs(each.lon) <= 180 and math.isfinite(each.time.timestamp()) for each in catalog.events)


def _references(records):
    storable(*map(asdict, records))
    assert write_bibtex(records).count("@") >= len(records)


def _lines(upload):
    storable(read_mapped_traces(upload, ReadOptions()), read_boundaries(upload, ReadOptions()))


def _surviving(name, text, check):
    def is_read(upload):
        try:
            check(upload)
        except Refusal as refusal:
            message = str(refusal)
        else:
            return True
        assert name in message
        return False

    return Upload(name, text.encode()), is_read


OTHERS = {
    "sites": _surviving("sites.csv", SITES, _sites),
    "catalog": _surviving("catalog.csv", CATALOG, _catalog),
    "bibtex": _surviving("a.bib", BIBTEX, lambda file: _references(read_bibtex(file.data, file.name))),
    "csl": _surviving(
        "10.0000/a", json.dumps(WORK), lambda file: _references([read_csl(file.data, file.name)])
    ),
    "lines": _surviving("lines.csv", LINES, _lines),
}
