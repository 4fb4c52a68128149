"""What a curator is told about an edit. Each notice comes from building the earthquakes both ways."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hazard.gmm.nga import mechanism
from hazard.mfd.scaling import RELATIONS
from hazard.recipes import spans, styles
from hazard.recipes.class_b import may_join
from hazard.recipes.fault_forms import AdjustableForm, ClassBForm, PlaneForm
from hazard.recipes.faults import Fault, as_sources
from hazard.recipes.form import Form
from hazard.recipes.rules import Rules
from hazard.recipes.sources import faults_of
from hazard.recipes.ucerf3.additions import Additions
from hazard.recipes.ucerf3.edits import SubsectionEdits
from hazard.recipes.ucerf3.stored import RuptureSetForm
from hazard.records import Section, SourceRecord
from hazard.sources.fault import FaultSource
from hazard.sources.gmm_set import NGA_WEST2

MOMENT = (*spans.PLANE, "slip_rate", "aseismicity", "coupling")
# The fields that a curator may expect to move hazard, and the recipe's reason where one does not.
REASONS = {
    **dict.fromkeys(MOMENT, ""),
    "trace": "the plane stays within a metre of where it was",
    "rake": "the recipe tells only strike-slip, reverse and normal apart, and the style stays the same",
    "style": "the style of faulting follows the rake, where there is one, and stays the same",
    "dip_azimuth": "the plane dips to the same side of its trace as before, or is vertical",
    "fault_class": "it decides only if a section's own source has Gutenberg-Richter earthquakes from M 6.5",
    **dict.fromkeys(("slip_rate_min", "slip_rate_max"), "it sets only the spread from slip-rate uncertainty"),
    "stated_length": "the recipe measures the trace",
}
NOTICEABLE = 0.005


@dataclass(frozen=True)
class Trial:
    """The sources over a section, to be built with any values of it. `others` are their other sections."""

    rules: Rules
    forms: Sequence[Form]
    others: Mapping[str, Section]

    def today(self, section: Section) -> dict[str, Section]:
        return {**self.others, section.slug: section}

    def faults(self, form: Form, section: Section) -> list[Fault]:
        if not isinstance(form, AdjustableForm):
            return []
        stretches = [spans.stretch(span, self.today(section)) for span in form.record.spans]
        return faults_of(self.rules, form, stretches)[0]

    def sources(self, section: Section) -> Iterator[FaultSource]:
        for form in self.forms:
            yield from as_sources(self.rules, form.record, self.faults(form, section))

    def additions(self, form: Form, section: Section) -> Additions:
        return Additions([form.record], self.today(section), 0)

    def earthquakes(self, section: Section) -> list[object]:
        """Return what is equal for two states of the section only if they give the same earthquakes."""
        found: list[object] = [source.digest for source in self.sources(section)]
        for form in self.forms:
            if isinstance(form, RuptureSetForm):
                published = {span.baseline.slug for span in form.record.spans if span.section == section.slug}
                found.append(SubsectionEdits(form, self.today(section), published).key)
            elif may_join(self.rules, form):
                found.append(self.additions(form, section).key)
        return found


def edit_notices(trial: Trial, before: Section, after: Section, given: Collection[str]) -> Iterator[str]:
    changed = [
        field for field in REASONS if field in given and getattr(before, field) != getattr(after, field)
    ]
    if not changed:
        return
    yield from _ineffective_fields(trial, before, after, changed)
    # Published relations sort faults into classes, and hazard steps where an edit crosses between two.
    yield from _crossed_rakes(trial, before, after)
    for form in trial.forms:
        crossed = _crossed_joins if may_join(trial.rules, form) else _crossed_dips_and_areas
        yield from crossed(trial, form, before, after)
    yield from _moved_neighbours(trial, before, after)


def _ineffective_fields(trial: Trial, before: Section, after: Section, changed: list[str]) -> Iterator[str]:
    """A field has no effect if it changes nothing either alone or on top of the rest of the edit."""
    old, new = trial.earthquakes(before), trial.earthquakes(after)
    # An azimuth may turn the trace round, so those two can be judged only together.
    together = [field for field in ("dip_azimuth", "trace") if field in changed]
    groups = [[field] for field in changed if field not in together] + [together] * bool(together)
    active: list[str] = []
    for group in groups:
        alone, without = (
            replace(one, **{field: getattr(other, field) for field in group})
            for one, other in ((before, after), (after, before))
        )
        is_possible = all(each.width is None or each.width > 0 for each in (alone, without))
        if is_possible and (trial.earthquakes(alone), trial.earthquakes(without)) == (old, new):
            reason = _reason(group[0], before, after)
            yield f"The change of {' and '.join(group)} does not move hazard{': ' * bool(reason)}{reason}."
        else:
            active += group
    if active and old == new:
        yield f"The changes of {', '.join(active)} cancel, so together they do not move hazard."


def _reason(field: str, before: Section, after: Section) -> str:
    if all(section.slip_rate == 0 or section.coupling == 0 for section in (before, after)):
        return "the section has no seismic slip"
    if field in ("aseismicity", "coupling"):
        return "the share of the slip that earthquakes release stays the same" * (
            before.seismic_share == after.seismic_share
        )
    if field in MOMENT and None in (getattr(before, field), getattr(after, field)):
        return "a source follows only the change between two known values"
    return REASONS[field]


def _step(section: Section, what: str, relation: str) -> str:
    return f"{section.label}: {what}, where {relation}. Hazard can step here, however small the edit."


def _crossed_rakes(trial: Trial, before: Section, after: Section) -> Iterator[str]:
    rakes = [rake for section in (before, after) if (rake := styles.rake_of(section)) is not None]
    if trial.rules.crustal == NGA_WEST2 and len(set(mechanism(np.array(rakes)))) > 1:
        what = "the rake crosses ±30°, −60°, −120° or ±150°"
        yield _step(after, what, "the NGA-West2 models change mechanism")
    in_set = any(isinstance(form, RuptureSetForm) or may_join(trial.rules, form) for form in trial.forms)
    old, new = styles.style_of(before), styles.style_of(after)
    if not in_set and old is not None and new is not None and old != new:
        what = f"the style of faulting goes from {styles.NAMES[old]} to {styles.NAMES[new]}"
        yield _step(after, what, "the ground-motion models take other terms")


def _crossed_joins(trial: Trial, form: Form, before: Section, after: Section) -> Iterator[str]:
    old, new = (len(trial.additions(form, section).slip_rate) for section in (before, after))
    if old and new and old != new:
        yield _step(after, f"it goes from {old} subsections to {new}", "its smallest ruptures change size")
    elif not spans.same_plane(before, after) or before.rake != after.rake:
        yield f"{after.label}: hazard can step if this edit makes or breaks a jump to a neighbour."


def _crossed_dips_and_areas(trial: Trial, form: Form, before: Section, after: Section) -> Iterator[str]:
    faults = [trial.faults(form, section) for section in (before, after)]
    if not all(faults):
        return
    old, new = (_dip_classes(trial.rules, form.record, each, after.slug) for each in faults)
    if old and new and old != new:
        relation = "AS97 and CB03 change their thrust and hanging-wall terms"
        yield _step(after, "the dip crosses 45° or 70°", relation)
    if isinstance(form, ClassBForm):
        areas = [max(fault.area for fault in each) for each in faults]
        for limit in (RELATIONS[name].min_area for name in trial.rules.relations):
            if (areas[0] >= limit) != (areas[1] >= limit):
                yield _step(
                    after, f"the area crosses {limit:g} km²", "magnitude takes another relation to area"
                )


def _dip_classes(
    rules: Rules, record: SourceRecord, faults: Sequence[Fault], slug: str
) -> set[tuple[bool, bool]]:
    """The models see the mean dip of a whole rupture."""
    sources = as_sources(rules, record, [fault for fault in faults if slug in fault.sections])
    dips = [source.surface.dip for source in sources if {"AS97", "CB03"} & set(source.gmm_set.models)]
    return {(dip < 45, dip <= 70) for dip in dips}


def _rate_and_magnitude(trial: Trial, section: Section, slug: str) -> tuple[float, float]:
    """Return the rate of the earthquakes that break a section, and their mean magnitude."""
    sources = trial.sources(section)
    magnitudes, rates = np.hstack([np.empty((2, 0)), *(source.magnitude_rates(slug) for source in sources)])
    return (rates.sum(), np.average(magnitudes, weights=rates)) if rates.any() else (0.0, 0.0)


def _moved_neighbours(trial: Trial, before: Section, after: Section) -> Iterator[str]:
    if spans.slip_ratio(before, after) == spans.slip_ratio(after, before) == 1:
        return
    moved: dict[bool, list[str]] = {True: [], False: []}
    for slug, neighbour in sorted(trial.others.items()):
        (old_rate, old), (new_rate, new) = (
            _rate_and_magnitude(trial, each, slug) for each in (before, after)
        )
        if old_rate and abs(new_rate / old_rate - 1) > NOTICEABLE and (new_rate > old_rate) == (new < old):
            moved[new < old].append(neighbour.label)
    for smaller, names in moved.items():
        if names:
            how = "smaller and more frequent" if smaller else "larger and less frequent"
            yield f"The earthquakes on {', '.join(names)} become {how}; the slip there stays the same."


def recurrence_notices(trial: Trial, before: Section, after: Section) -> Iterator[str]:
    """Warn when an edit takes a class A source, set by its recurrence, away from it."""
    for form in trial.forms:
        if not isinstance(form, PlaneForm) or form.fault_class != "A":
            continue
        states = [trial.faults(form, section) for section in (before, after)]
        old, new = (sum(f.characteristic[1] for f in faults if after.slug in f.sections) for faults in states)
        if old and abs(new / old - 1) > NOTICEABLE:
            now = f"every {1 / new:,.0f} years" if new else "no more"
            yield (
                f"{form.record.name} was set by a cited recurrence, and this edit leaves it: it broke "
                f"{after.label} every {1 / old:,.0f} years, and now does so {now}."
            )
