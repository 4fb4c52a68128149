"""What is computed at sites, as the JSON that commands, pages and the API share."""

import math
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

import numpy as np

import hazard
from faultdb.errors import Refusal
from faultdb.faults.selectors.errata import missing_errata
from faultdb.formats.notes import gathered
from faultdb.runs.limits import site_warnings
from faultdb.runs.specs import Spec
from faultdb.runs.subjects import Subject
from hazard.products.soil import TABLES as SOIL_TABLES
from hazard.products.spectra import spectral_imts

Document = dict[str, Any]
MOST_NOTICES = 10


def known(value: float) -> float | None:
    """JSON has no NaN."""
    return float(value) if math.isfinite(value) else None


def model_notices(subject: Subject) -> list[str]:
    """What a draft's edits have made the recipe assume: defaults, rebalancing, sections with no hazard."""
    published = subject.published()
    usual = set(published.model().notices) if published else set()
    own = gathered(notice.message for notice in subject.model().notices if notice not in usual)
    more = len(own) - MOST_NOTICES
    return own[:MOST_NOTICES] + ([f"There are {more} more such notes."] if more > 0 else [])


def standing_notes(subject: Subject, points: np.ndarray) -> list[str]:
    """The errata that the subject lacks, and where among the points it is low. These need no model built."""
    return [
        *(note for state in subject.states for note in missing_errata(state)),
        *site_warnings(subject, points),
    ]


def notes_on(subject: Subject, spec: Spec) -> list[str]:
    """What a reader of the result must know. Raises if a model cannot meet the settings."""
    notes = []
    for one in (subject, *([Subject.from_changesets(list(spec.against))] if spec.against else [])):
        notes += hazard.check_settings(one.model(), spec.settings) + model_notices(one)
        notes += standing_notes(one, spec.area.points())
    return list(dict.fromkeys(notes))


def site_documents(subject: Subject, spec: Spec, points: np.ndarray) -> list[Document]:
    """The spec's product at each point: dominant, deaggregation, change or sensitivity."""
    model, asked = subject.model(), (spec.settings, spec.poe, spec.years)
    if spec.product == "dominant":
        found = hazard.dominant_earthquakes(model, points[:, 0], points[:, 1], *asked)
        rows = [dict(zip(found._fields, map(known, site), strict=True)) for site in zip(*found, strict=True)]
    else:
        models = [Subject.from_changesets(list(spec.against)).model(), model] if spec.against else [model]
        rows = [asdict(AT_ONE_SITE[spec.product](*models, lon, lat, *asked)) for lon, lat in points.tolist()]
    return [{"lon": lon, "lat": lat} | row for (lon, lat), row in zip(points.tolist(), rows, strict=True)]


AT_ONE_SITE: dict[str, Callable[..., Any]] = {
    "deaggregation": hazard.deaggregate,
    "change": hazard.change_by_fault,
    "sensitivity": hazard.slip_rate_spread,
}


def site_document(subject: Subject, spec: Spec) -> Document:
    """The product at the spec's one site, with what it was computed from."""
    notes = notes_on(subject, spec)
    (document,) = site_documents(subject, spec, spec.area.points())
    return {"model": str(subject), "poe": spec.poe, "years": spec.years} | document | {"notes": notes}


def spectral_settings(subject: Subject, settings: hazard.Settings) -> hazard.Settings:
    """The settings with every usual period, from PGA to 3 s, that the model has."""
    return replace(settings, imts=spectral_imts(subject.model(), settings))


def spectrum_rows(
    settings: hazard.Settings, rates: np.ndarray, poe: float, years: float, site_class: str | None = None
) -> list[Document]:
    """A uniform hazard spectrum from one site's curves, [imt, level].

    With a NEHRP class each row also has the factor and the motion on soil, where the table has them.
    """
    if site_class:
        check_firm_rock(settings)
    rows = []
    motions = hazard.ground_motion(settings.levels, rates, poe, years)
    for imt, period, motion in zip(settings.imts, settings.periods, motions, strict=True):
        row = {"imt": imt, "period": period, "value_g": known(motion)}
        if site_class:
            soil = hazard.soil_motion(motion, imt, site_class=site_class) if imt in SOIL_TABLES else None
            row["soil_factor"] = known(float(soil.factor)) if soil else None
            row["soil_g"] = known(float(soil.motion)) if soil else None
        rows.append(row)
    return rows


def check_firm_rock(settings: hazard.Settings) -> None:
    if settings.vs30 != 760:
        raise Refusal(
            f"The NEHRP factors act on firm rock (760 m/s), but Vs30 is {settings.vs30:g}. Leave it out."
        )
