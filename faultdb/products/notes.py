"""What a reader of any result must know about the model that it came from."""

import numpy as np

import hazard
from faultdb.formats.notes import gathered
from faultdb.products.hazard_models import HazardModel
from faultdb.products.limits import site_warnings
from faultdb.products.specs import Spec
from hazard.recipes.ucerf3.report import ESTIMATE_ERROR

MAX_NOTICES = 10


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
    for one in (subject, *([HazardModel.from_changesets(spec.against)] if spec.against else [])):
        notes += hazard.check_settings(one.source_model(), spec.settings) + model_notices(one)
        notes += standing_notes(one, spec.area.points())
    return list(dict.fromkeys(notes))
