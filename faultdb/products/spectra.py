"""Uniform hazard spectra at listed sites, on firm rock and on a site class."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

import hazard
from faultdb.products.curves import compute_here
from faultdb.products.hazard_models import HazardModel
from faultdb.products.notes import Document, known, notes_on
from faultdb.products.soil import at_class, check_firm_rock, soil_notes
from faultdb.products.specs import Spec
from hazard.products.soil import CLASS_VS30, TABLES, has_site_terms
from hazard.products.spectra import spectral_imts


@dataclass(frozen=True, eq=False)
class SiteSpectra:
    """Curves as [site, imt, level]. `on_soil` is those at the class's Vs30, if the models have site terms."""

    settings: hazard.Settings
    rates: np.ndarray
    site_class: str | None
    on_soil: np.ndarray | None
    notes: list[str]

    def rows(self, site: int, poe: float, years: float) -> list[Document]:
        """A site's spectrum. `soil_vs30` is empty where the NEHRP factors were applied."""
        settings, rows = self.settings, []
        motions = hazard.ground_motion(settings.levels, self.rates[site], poe, years).tolist()
        for index, (imt, period) in enumerate(zip(settings.imts, settings.periods, strict=True)):
            rock = motions[index]
            row = {"imt": imt, "period": period, "value_g": known(rock)}
            if self.site_class:
                soil, vs30 = math.nan, None
                if self.on_soil is not None:
                    soil = float(hazard.ground_motion(settings.levels, self.on_soil[site, index], poe, years))
                    vs30 = CLASS_VS30[self.site_class]
                elif imt in TABLES:
                    soil = float(hazard.soil_motion(rock, imt, site_class=self.site_class).motion)
                row |= {"soil_factor": known(soil / rock), "soil_g": known(soil), "soil_vs30": vs30}
            rows.append(row)
        return rows


def spectral_settings(subject: HazardModel, settings: hazard.Settings) -> hazard.Settings:
    """The settings with every usual period, from PGA to 3 s, that the model has."""
    return replace(settings, imts=spectral_imts(subject.source_model(), settings))


def site_spectra(
    subject: HazardModel,
    spec: Spec,
    site_class: str | None = None,
    report: Callable[[int, int], None] = lambda done, total: None,
) -> SiteSpectra:
    notes, on_soil = notes_on(subject, spec), None
    if site_class:
        check_firm_rock(spec.settings)
        notes += soil_notes(subject.source_model(), spec.settings, site_class)
        if has_site_terms(subject.source_model(), spec.settings):
            on_soil = compute_here(subject, at_class(spec, site_class), report).rates
    return SiteSpectra(spec.settings, compute_here(subject, spec, report).rates, site_class, on_soil, notes)
