"""Storing and reading earthquake catalogs."""

import re
from datetime import datetime

import numpy as np
import shapely
from django.db import connection, transaction
from django.db.models import Count, Q

from faultdb.checks.catalog_files import CatalogRecord, read_ucerf3
from faultdb.checks.models import Catalog, Earthquake
from faultdb.errors import Refusal, Unknown, nearest
from faultdb.faults.authors import CURATE, Author
from faultdb.faults.models.versions import VERSION_SLUG
from faultdb.faults.services.changesets import check_text
from faultdb.published.archives import Archives
from hazard.memory import cached
from hazard.seismicity import earthquakes
from hazard.seismicity.earthquakes import COMPLETENESS_1996, Completeness, Earthquakes, decimal_year

UCERF3 = "ucerf3"
UCERF3_SOURCE = "The UCERF3 catalog (Felzer, 2013, USGS Open-File Report 2013-1165)"
CATALOG_LOCK = 0x636174616C
COLUMNS = "catalog_id, identifier, time, time_is_partial, epicentre, depth, magnitude, is_mainshock, rupture"


def _lock() -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [CATALOG_LOCK])


def _store(slug: str, source: str, record: CatalogRecord, author: str, end: float | None = None) -> Catalog:
    events = sorted(record.events, key=lambda event: event.time)
    years, lons, lats, sizes = np.array([(decimal_year(e.time), e.lon, e.lat, e.magnitude) for e in events]).T
    end = float(years[-1]) if end is None else end
    if not years[-1] <= end <= decimal_year(datetime.now()) + 1:
        raise Refusal(f"The catalog cannot end in {end:g}: its last earthquake is in {years[-1]:.2f}.")
    if late := [year for year, _ in record.completeness if year >= end]:
        raise Refusal(f"The catalog cannot be complete from {late[0]:g}: it ends in {end:.2f}.")
    flags = [event.is_mainshock for event in events]
    if None in flags:
        flags = earthquakes.find_mainshocks(years, lons, lats, sizes).tolist()
    catalog = Catalog.objects.create(
        slug=slug, source=source, completeness=record.completeness, end=end, author=author
    )
    key = catalog.pk
    with connection.cursor() as cursor, cursor.copy(f"COPY checks_earthquake ({COLUMNS}) FROM STDIN") as copy:
        for e, flag in zip(events, flags, strict=True):
            rupture = f"SRID=4326;{shapely.multipoints(e.rupture).wkt}" if e.rupture else None
            epicentre = f"SRID=4326;POINT({e.lon} {e.lat})"
            values = e.identifier, e.time, e.time_is_partial, epicentre, e.depth, e.magnitude, flag, rupture
            copy.write_row((key, *values))
    return catalog


@transaction.atomic
def add_catalog(
    slug: str, source: str, record: CatalogRecord, *, author: Author, end: float | None = None
) -> Catalog:
    """Decluster and store a catalog. It ends with its last earthquake unless `end` is given."""
    author.require(CURATE)
    check_text("source", source)
    if not record.completeness:
        raise Refusal("A catalog needs its periods of completeness, or no rate could be taken from it.")
    slug = slug.strip().lower()
    if not re.fullmatch(VERSION_SLUG, slug):
        raise Refusal(f"The catalog name '{slug}' is not 1 to 50 letters, digits, dots and dashes.")
    _lock()
    if slug == UCERF3 or Catalog.objects.filter(slug=slug).exists():
        raise Refusal(f"A catalog '{slug}' exists already and never changes; choose another name.")
    return _store(slug, source, record, author.name, end)


@transaction.atomic
def load_ucerf3(archives: Archives) -> None:
    _lock()
    if not Catalog.objects.filter(slug=UCERF3).exists():
        _store(UCERF3, UCERF3_SOURCE, read_ucerf3(archives), "Felzer (2013)")


def catalog_names() -> list[str]:
    return [UCERF3, *Catalog.objects.exclude(slug=UCERF3).values_list("slug", flat=True)]


def find_catalog(name: str = UCERF3) -> Catalog:
    slug = name.strip().lower()
    if slug not in (known := catalog_names()):
        raise Unknown(f"There is no catalog '{name}'. {nearest(name, known)}")
    if not Catalog.objects.filter(slug=slug).exists():  # the preparation of the store was cut short
        load_ucerf3(Archives())
    return Catalog.objects.get(slug=slug)


def completeness_tables(catalog: Catalog) -> dict[str, Completeness]:
    """The periods to count over, the one that the checks go by first.

    UCERF3's own table holds for the state's remotest corner, and drops most known earthquakes.
    """
    own = {"the catalog's own periods": [(year, magnitude) for year, magnitude in catalog.completeness]}
    return {"the 1996 paper's periods": COMPLETENESS_1996, **own} if catalog.slug == UCERF3 else dict(own)


def completeness_of(catalog: Catalog) -> Completeness:
    return next(iter(completeness_tables(catalog).values()))


def earthquakes_of(catalog: Catalog, least: float = earthquakes.MIN_COUNTED) -> Earthquakes:
    return _earthquakes(catalog.pk, least, catalog.loaded)


@cached
def _earthquakes(catalog: int, least: float, _loaded: datetime) -> Earthquakes:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT time, ST_X(epicentre), ST_Y(epicentre), depth, magnitude, is_mainshock "
            "FROM checks_earthquake WHERE catalog_id = %s AND magnitude >= %s ORDER BY id",
            [catalog, least],
        )
        table = np.array([(decimal_year(time), *rest) for time, *rest in cursor.fetchall()], dtype=float)
    years, lons, lats, depths, magnitudes, flags = table.reshape(-1, 6).T
    return Earthquakes(years, lons, lats, depths, magnitudes, flags > 0)


def large_ruptures(catalog: Catalog, least: float, since: int) -> list[tuple[float, np.ndarray]]:
    """Each earthquake's magnitude, with the points of its rupture or else its epicentre."""
    rows = catalog.earthquakes.filter(magnitude__gte=least, time__year__gte=since)
    return [(row.magnitude, _points(row)) for row in rows]


def _points(row: Earthquake) -> np.ndarray:
    return shapely.get_coordinates(shapely.from_wkb(bytes((row.rupture or row.epicentre).wkb)))


def shares_inside(catalog: Catalog, region: shapely.Geometry) -> np.ndarray:
    """For each of `earthquakes_of`, the share of its rupture in a region, or else of its epicentre."""
    past = earthquakes_of(catalog)
    shares = shapely.intersects_xy(region, past.lons, past.lats).astype(float)
    for row in catalog.earthquakes.exclude(rupture=None):
        same = (past.years == decimal_year(row.time)) & (past.magnitudes == row.magnitude)
        shares[same] = shapely.intersects_xy(region, *_points(row).T).mean()
    return shares


def catalog_summaries() -> list[dict[str, object]]:
    find_catalog()
    counted = Catalog.objects.annotate(
        size=Count("earthquakes"), mainshocks=Count("earthquakes", filter=Q(earthquakes__is_mainshock=True))
    )
    return [
        {
            "slug": catalog.slug,
            "earthquakes": catalog.size,
            "mainshocks": catalog.mainshocks,
            "completeness": ",".join(f"{year:g}:{size:g}" for year, size in catalog.completeness),
            "end": round(catalog.end, 2),
            "source": catalog.source,
        }
        for catalog in counted.order_by("id")
    ]
