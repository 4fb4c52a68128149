"""The known limits of a model, as warnings on its results."""

import numpy as np
import shapely

from faultdb.products.areas import region_warnings
from faultdb.products.hazard_models import HazardModel
from faultdb.published.selectors import known_limits


def caveats(model: HazardModel) -> list[str]:
    """Every known limit of the model, for a reader who sees the whole state."""
    return list(dict.fromkeys(limit.warning for state in model.states for limit in known_limits(state)))


def site_warnings(model: HazardModel, points: np.ndarray) -> list[str]:
    """The known limits that touch any of the points, [site, (lon, lat)], and which lie outside the region."""
    points = np.asarray(points, dtype=float).reshape(-1, 2)
    warnings = (
        limit.warning
        for state in model.states
        for limit in known_limits(state)
        if shapely.intersects_xy(limit.zone, *points.T).any()
    )
    return [*dict.fromkeys(warnings), *region_warnings(model, points)]
