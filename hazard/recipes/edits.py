"""What the write services ask of a recipe when a curator changes a section or a source."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from hazard.errors import HazardError, known_name
from hazard.mfd.distributions import MAX_MAGNITUDE, MIN_MAGNITUDE
from hazard.mfd.moment import moment
from hazard.recipes import RATES_ONLY, RECIPES, anderson_1979, class_b, recipe_module, spans, styles
from hazard.recipes.checks import ADJUSTMENTS, ANDERSON_FORMS, FORMS, check_form, check_section
from hazard.recipes.faults import Fault
from hazard.recipes.forms import FAULT_FORMS, faults_of
from hazard.recipes.notices import REASONS, Trial, edit_notices, left_recurrences
from hazard.recipes.rules import Rules
from hazard.recipes.spans import merge_sources, split_sources
from hazard.recipes.ucerf3.recipe import RULES as UCERF3_RULES
from hazard.recipes.ucerf3.recipe import may_join
from hazard.recipes.ucerf3.stored import FORMS as UCERF3_FORMS
from hazard.records import Section, SourceRecord, Span
from hazard.settings import number

__all__ = ["EditEffect", "apply_edit", "check_source", "merge_sources", "sharing_ruptures", "split_sources"]

EARTHQUAKE = ("magnitude", "recurrence")


@dataclass(frozen=True)
class EditEffect:
    """What the section's record should now show, the sources to store, and what to tell the curator."""

    magnitude: float | None
    recurrence: float | None
    sources: tuple[SourceRecord, ...] = ()
    notices: tuple[str, ...] = ()


def check_source(record: SourceRecord) -> None:
    """Raise HazardError, naming the parameter, if no recipe could read a stored source."""
    check_form(record, FORMS | UCERF3_FORMS | ANDERSON_FORMS)


def sharing_ruptures(slug: str, sources: Sequence[SourceRecord]) -> set[str]:
    """Return the other sections whose values decide what an edit of this one does."""
    found = set()
    for record in sources:
        mine = {span.baseline.slug for span in record.spans if span.section == slug}
        found |= {s.section for s in record.spans if record.form in FAULT_FORMS or s.baseline.slug in mine}
    return found - {slug}


def _faults(rules: Rules, record: SourceRecord, section: Section) -> list[Fault]:
    """Return a source with one section as given, and any others at their baselines."""
    stretches = [spans.stretch(span, {section.slug: section}) or span.baseline for span in record.spans]
    return faults_of(rules, record, stretches)[0]


def _earthquake(rules: Rules, record: SourceRecord, section: Section) -> tuple[float, float] | None:
    """Return a source's characteristic magnitude and rate, if it has earthquakes."""
    found = next((fault.characteristic for fault in _faults(rules, record, section)), None)
    return found if found and found[1] else None


def _unadjusted(record: SourceRecord) -> SourceRecord:
    kept = {key: value for key, value in record.parameters.items() if key not in ADJUSTMENTS}
    return record if len(kept) == len(record.parameters) else replace(record, parameters=kept)


def _shown(rules: Rules, own: SourceRecord, section: Section) -> tuple[float | None, float | None]:
    """Return the magnitude and recurrence that a record shows for its own source."""
    if (now := _earthquake(rules, own, section)) is None:
        return (None if own.form == class_b.FORM else section.magnitude), None
    magnitude, recurrence = now[0], 1 / now[1]
    if own.form != class_b.FORM and _unadjusted(own) is own:
        # A table's figures round its source's, so they are moved by the source's change.
        baseline = next(span.baseline for span in own.spans if span.section == section.slug)
        then = faults_of(rules, own, [span.baseline for span in own.spans])[0][0].characteristic
        shift, ratio = now[0] - then[0], then[1] / now[1]
        if abs(shift) < 1e-9 and abs(ratio - 1) < 1e-9:
            return baseline.magnitude, baseline.recurrence
        if baseline.magnitude is not None:
            magnitude = baseline.magnitude + shift
        if baseline.recurrence is not None and ratio:
            recurrence = baseline.recurrence * ratio
    return round(magnitude, 3), float(f"{recurrence:.5g}")


def _set_directly(rules: Rules, own: SourceRecord, section: Section, given: Collection[str]) -> SourceRecord:
    """Return the source adjusted to a given magnitude, at the same moment rate, or to a given recurrence."""
    bare = _unadjusted(own)
    found = _earthquake(rules, bare, section)
    assert found
    kept = [name for field, name in zip(EARTHQUAKE, ADJUSTMENTS, strict=True) if field not in given]
    adjustments = {name: own.parameters[name] for name in kept if name in own.parameters}
    # Giving back what the record would show anyway undoes an adjustment exactly.
    joins = rules is UCERF3_RULES and may_join(bare)
    magnitude, recurrence = (None, None) if joins else _shown(rules, bare, section)
    if "magnitude" in given and section.magnitude is not None and section.magnitude != magnitude:
        adjustments["magnitude_shift"] = section.magnitude - found[0]
    if "recurrence" in given and section.recurrence and (adjustments or section.recurrence != recurrence):
        wanted = moment(found[0] + adjustments.get("magnitude_shift", 0.0)) / section.recurrence
        adjustments["moment_factor"] = wanted / (found[1] * moment(found[0]))
    return replace(own, parameters={**bare.parameters, **adjustments})


def _own_source(section: Section) -> tuple[SourceRecord | None, list[str]]:
    """Return a source of the section's magnitude and recurrence on its own plane."""
    whole, notices = class_b.completed(section, needs_slip_rate=False)
    if whole is None or whole.trace is None or not whole.recurrence:
        return None, notices
    parameters = {
        "trace": [list(point) for point in whole.trace],
        "dip": whole.dip,
        "upper_depth": whole.upper_depth,
        "width": whole.width,
        "rake": styles.style_of(whole),
        "magnitude": whole.magnitude,
        "rate": 1 / whole.recurrence,
        "fault_class": "B" if whole.fault_class == "B" else "A",
    }
    span = Span(whole.slug, whole)
    return SourceRecord(whole.slug, whole.label, "faults", "fault", 1.0, parameters, spans=(span,)), notices


def _with_first_values(record: SourceRecord, section: Section) -> SourceRecord:
    """Take a value that a baseline lacks as the one that the source was set by, so that later edits act."""
    if record.form == class_b.FORM:
        return record

    def completed(span: Span) -> Span:
        if (now := spans.stretch(span, {section.slug: section})) is None:
            return span
        baseline = spans.filled(span.baseline, now, spans.PLANE)
        if baseline.slip_rate is None and now.slip_rate:
            baseline = replace(baseline, slip_rate=now.slip_rate)
        return replace(span, baseline=baseline)

    filled = tuple(map(completed, record.spans))
    return record if filled == record.spans else replace(record, spans=filled)


def apply_edit(
    recipe: str,
    before: Section | None,
    after: Section,
    sources: Sequence[SourceRecord],
    given: Collection[str],
    others: Mapping[str, Section] | None = None,
) -> EditEffect:
    """Work out what follows from an edit of a section, or from a new one if `before` is None.

    `sources` are the stored records that span the section, and `given` the fields that the curator changed.
    `others` are those of `sharing_ruptures` that the draft has; without it, they are at their baselines.
    """
    if not recipe:
        return EditEffect(after.magnitude, after.recurrence)
    recipe = known_name(recipe, RECIPES, "recipe")
    if recipe == RATES_ONLY:
        made = () if sources else (anderson_1979.record_for(after),)
        told = anderson_1979.edit_notices(after, given if before else ())
        return EditEffect(after.magnitude, after.recurrence, made, tuple(told))
    rules: Rules = recipe_module(recipe).RULES
    check_section(after)
    records = {record.slug: _with_first_values(record, after) for record in sources}
    if not records and before is None:
        records[after.slug] = class_b.record_for(after)
    own = records.get(after.slug)
    own = own if own and own.form in FAULT_FORMS else None

    direct = {field for field in EARTHQUAKE if field in given}
    if own and own.form == class_b.FORM and not (before and sources and _earthquake(rules, own, before)):
        # Values that were entered while the rule could give no earthquakes take effect once it can.
        direct |= {field for field in EARTHQUAKE if getattr(after, field) is not None}
    notices: list[str] = []
    if direct:
        own, notices = _direct_edit(rules, own, after, direct, list(records.values()))
        records |= {own.slug: own} if own else {}
    shown = (after.magnitude, after.recurrence)
    if own and recipe == "ucerf3" and may_join(own) and _earthquake(rules, own, after):
        # Like the published sections, it has earthquakes of many sizes.
        shown = (None, None)
    elif own and (own.form != class_b.FORM or _earthquake(rules, own, after) or not direct):
        magnitude, recurrence = _shown(rules, own, after)
        shown = (
            after.magnitude if "magnitude" in direct and after.magnitude else magnitude,
            after.recurrence if "recurrence" in direct and after.recurrence else recurrence,
        )

    current = list(records.values())
    by_rule = any(record.form == class_b.FORM for record in current)
    notices += class_b.completed(after)[1] if by_rule else []
    if not current and any(field in given for field in REASONS):
        notices.append(
            f"{after.label} has no source, so this edit does not move hazard. "
            "Give it a magnitude and a recurrence to make one."
        )
    elif before and not (by_rule and class_b.completed(after)[0] is None):
        if others is None:
            others = {span.section: span.baseline for record in current for span in record.spans}
        trial = Trial(rules, current, {slug: each for slug, each in others.items() if slug != after.slug})
        notices += edit_notices(trial, before, after, given)
        cited = [record for record in current if not (direct and record is own)]
        notices += left_recurrences(replace(trial, records=cited), before, after)
    stored = tuple(record for record in current if not any(record is old for old in sources))
    return EditEffect(*shown, stored, tuple(dict.fromkeys(notices)))


def _direct_edit(
    rules: Rules, own: SourceRecord | None, section: Section, given: set[str], records: Sequence[SourceRecord]
) -> tuple[SourceRecord | None, list[str]]:
    """Return the section's own source once its magnitude or recurrence is set, and what to say about it."""
    if section.magnitude is not None:
        limits = MIN_MAGNITUDE, MAX_MAGNITUDE
        number(section.magnitude, f"{section.label}: magnitude", *limits, from_low=True)
    if section.recurrence is not None:
        number(section.recurrence, f"{section.label}: recurrence", 0)
    cleared = [field for field in EARTHQUAKE if field in given and getattr(section, field) is None]
    if own and _earthquake(rules, _unadjusted(own), section):
        notices = [f"With no {field} given, it follows from the source again." for field in cleared]
        adjusted = _set_directly(rules, own, section, given)
        if rules is UCERF3_RULES and own.form == class_b.FORM and not may_join(adjusted):
            notices.append(
                f"{section.label} has a magnitude or a recurrence, so it ruptures alone by the class B rule. "
                "Clear both for it to join the rupture set."
            )
        return adjusted, notices
    if len(cleared) == len(given):
        return own, [f"{section.label} has no earthquakes of its own, so clearing that does not move hazard."]
    made, notices = _own_source(section) if section.magnitude and section.recurrence else (None, [])
    if made:
        others = ", ".join(record.name for record in records if record is not own)
        beside = f", in addition to {others}" if others else ""
        return made, [*notices, f"{section.label} now has a source of its own{beside}."]
    if own and own.form == class_b.FORM:
        return own, []
    raise HazardError(
        f"{section.label} has no earthquakes of its own; to give it a source it needs both a magnitude and a "
        "recurrence, a trace, and a rake or sense of slip"
    )
