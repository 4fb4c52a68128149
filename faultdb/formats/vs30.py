"""A user's Vs30 raster."""

from pathlib import Path

import numpy as np

from faultdb.errors import Refusal

# Outside these m/s a raster holds something else: site classes, or km/s.
SLOWEST, FASTEST = 50, 5000
CACHE_BYTES = 128 << 20  # of the blocks that were read; GDAL would keep a twentieth of the machine's memory


def sample_vs30(path: Path, points: np.ndarray) -> np.ndarray:
    """The first band of a GeoTIFF in any CRS at each (lon, lat), in m/s; NaN where it has no value or 0."""
    import rasterio
    from rasterio.errors import RasterioError
    from rasterio.warp import transform

    if not path.is_file():
        raise Refusal(f"There is no file {path}.")
    try:
        with rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES), rasterio.open(path.resolve(), driver="GTiff") as raster:
            if raster.crs is None:
                raise Refusal(f"{path} does not say what its coordinates are; give it a CRS.")
            xs, ys = transform("EPSG:4326", raster.crs, points[:, 0], points[:, 1])
            cells = raster.sample(zip(xs, ys, strict=True), indexes=1, masked=True)
            stored = np.array([np.nan if np.ma.is_masked(cell) else float(cell[0]) for cell in cells])
            speeds = stored * raster.scales[0] + raster.offsets[0]
    except RasterioError as error:
        raise Refusal(f"{path} cannot be read as a GeoTIFF: {error}") from None
    speeds[speeds == 0] = np.nan
    if np.isnan(speeds).all():
        raise Refusal(f"{path} has no value at any point of the map.")
    if (wrong := np.flatnonzero((speeds < SLOWEST) | (speeds > FASTEST))).size:
        (lon, lat), speed = points[wrong[0]], speeds[wrong[0]]
        raise Refusal(
            f"{path} holds {speed:g} at {lon:g},{lat:g}; Vs30 must be from {SLOWEST} to {FASTEST} m/s."
        )
    return speeds
