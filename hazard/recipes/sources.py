"""Sources from the forms that the 1996, 2002 and UCERF3 recipes share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from hazard.recipes import class_b, faults
from hazard.recipes.cascadia import InterfaceForm, InterfaceTreeForm
from hazard.recipes.fault_forms import ClassBForm, FaultForm, FaultTreeForm, PlaneForm
from hazard.recipes.form import FixedForm, Form
from hazard.recipes.grid import GridForm, in_extensional_region
from hazard.recipes.recipe import Built
from hazard.recipes.rules import Rules
from hazard.recipes.spans import stretch
from hazard.recipes.strain_zone import StrainZoneForm
from hazard.records import Notice, Section, SourceRecord
from hazard.sources.base import Source

SHARED_FORMS = (
    FaultForm,
    FaultTreeForm,
    ClassBForm,
    GridForm,
    InterfaceForm,
    InterfaceTreeForm,
    StrainZoneForm,
)


def build_sources(rules: Rules, sections: Mapping[str, Section], forms: Sequence[Form]) -> Built:
    sources: list[Source] = []
    notices: list[Notice] = []
    for form in forms:
        match form:
            case Form(record=record) if not record.weight:
                notices.append(Notice(None, f"The source {record.name} has weight 0, and adds no hazard."))
            case GridForm():
                sources.append(form.source(rules))
            case StrainZoneForm():
                sources.append(form.source(rules.crustal))
            case FixedForm():
                sources.append(form.source)
            case _:
                built, more = _fault_sources(rules, sections, form, forms)
                sources += built
                notices += more
    return sources, notices


def faults_of(
    rules: Rules, form: Form, stretches: faults.Stretches
) -> tuple[list[faults.Fault], list[Notice]]:
    if isinstance(form, ClassBForm):
        return class_b.by_rule(rules, form, stretches)
    assert isinstance(form, PlaneForm)
    return list(faults.edited(rules, form, stretches)), []


def _fault_sources(rules: Rules, sections: Mapping[str, Section], form: Form, forms: Sequence[Form]) -> Built:
    stretches = [stretch(span, sections) for span in form.record.spans]
    runs, notices = faults_of(rules, form, stretches)
    if isinstance(form, ClassBForm):
        runs = [replace(run, extensional=in_extensional_region(*run.middle, forms)) for run in runs]
    built: list[Source] = [*faults.as_sources(rules, form.record, runs)]
    if built or not notices:
        notices += _slip_notices(form.record, stretches, runs, bool(built))
    return built, notices


def _slip_notices(
    record: SourceRecord, stretches: faults.Stretches, runs: Sequence[faults.Fault], has_earthquakes: bool
) -> list[Notice]:
    present = [stretch.slug for stretch in stretches if stretch]
    if not has_earthquakes and (present or not stretches):
        return [Notice(next(iter(present), None), f"{record.name} has no moment rate, and adds no hazard.")]
    if runs and None in stretches:
        message = f"{record.name} is cut short by a retired section: the rest breaks in smaller earthquakes."
        return [Notice(None, message)]
    return []
