"""What is computed at sites, as the JSON that commands, pages and the API share."""

import math
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

import hazard
from faultdb.formats.notes import gathered
from faultdb.products.errata import intermediate_model
from faultdb.products.hazard_models import HazardModel
from faultdb.products.limits import site_warnings
from faultdb.products.specs import Spec
from hazard.products.change import SiteChange
from hazard.recipes.ucerf3.report import ESTIMATE_ERROR

Document = dict[str, Any]
MAX_NOTICES = 10


def known(value: float) -> float | None:
    """JSON has no NaN."""
    return float(value) if math.isfinite(value) else None


def model_notices(subject: HazardModel) -> list[str]:
    """What a draft's edits have made the recipe assume: defaults, the fit, sections with no hazard."""
    published = subject.published()
    usual = set(published.source_model().notices) if published else set()
    own = gathered(notice.message for notice in subject.source_model().notices if notice not in usual)
    own.sort(key=lambda message: message != ESTIMATE_ERROR)  # pages and pictures may show only the first
    more = len(own) - MAX_NOTICES
    return own[:MAX_NOTICES] + ([f"There are {more} more such notes."] if more > 0 else [])


def standing_notes(subject: HazardModel, points: np.ndarray) -> list[str]:
    """The errata that the subject lacks, and where among the points it is low. These need no model built."""
    return [*subject.missing_errata(), *site_warnings(subject, points)]


def notes_on(subject: HazardModel, spec: Spec) -> list[str]:
    """What a reader of the result must know. Raises if a model cannot meet the settings."""
    notes = []
    for one in (subject, *([HazardModel.from_changesets(list(spec.against))] if spec.against else [])):
        notes += hazard.check_settings(one.source_model(), spec.settings) + model_notices(one)
        notes += standing_notes(one, spec.area.points())
    return list(dict.fromkeys(notes))


def site_documents(subject: HazardModel, spec: Spec, points: np.ndarray) -> list[Document]:
    """The spec's product at each point: dominant, deaggregation, change or sensitivity."""
    model, asked = subject.source_model(), (spec.settings, spec.poe, spec.years)
    if spec.product == "dominant":
        found = hazard.dominant_earthquakes(model, points[:, 0], points[:, 1], *asked)
        rows = [dict(zip(found._fields, map(known, site), strict=True)) for site in zip(*found, strict=True)]
    else:
        old = HazardModel.from_changesets(list(spec.against)) if spec.against else None
        compute = change_between(old, subject) if old else partial(AT_ONE_SITE[spec.product], model)
        rows = [asdict(compute(lon, lat, *asked)) for lon, lat in points.tolist()]
    return [{"lon": lon, "lat": lat} | row for (lon, lat), row in zip(points.tolist(), rows, strict=True)]


def change_between(old: HazardModel, new: HazardModel) -> Callable[..., SiteChange]:
    """`hazard.change_by_fault` for these two, with the part of any erratum apart."""
    return partial(
        hazard.change_by_fault, old.source_model(), new.source_model(), corrected=intermediate_model(old, new)
    )


AT_ONE_SITE: dict[str, Callable[..., Any]] = {
    "deaggregation": hazard.deaggregate,
    "sensitivity": hazard.slip_rate_spread,
}


def site_document(subject: HazardModel, spec: Spec) -> Document:
    """The product at the spec's one site, with what it was computed from."""
    notes = notes_on(subject, spec)
    (document,) = site_documents(subject, spec, spec.area.points())
    return {"model": str(subject), "poe": spec.poe, "years": spec.years} | document | {"notes": notes}
