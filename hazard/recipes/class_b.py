"""The class B rule: a source from a section's own area and slip rate, for sections with no published one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from hazard.geo.surface import Panel
from hazard.geo.traces import distance, trace_length
from hazard.mfd.moment import slip_moment_rate
from hazard.recipes import styles
from hazard.recipes.fault_forms import ClassBForm
from hazard.recipes.faults import Fault, Stretches, slip_steps
from hazard.recipes.form import Form
from hazard.recipes.rules import CHARACTERISTIC, Branch, Rules
from hazard.records import MAX_JUMP, Notice, Section

DEFAULT_DEPTHS = {"upper_depth": 0.0, "lower_depth": 15.0}
DEFAULT_DIPS = {styles.STRIKE_SLIP: 90.0, styles.NORMAL: 60.0, styles.REVERSE: 45.0}

# Sections end to end, each with its plane as seen along the chain.
Chain = list[tuple[Section, Panel]]


def completed(section: Section, *, needs_slip_rate: bool = True) -> tuple[Section | None, list[str]]:
    """Return the section with defaults for what it lacks, or None if it can have no source, and say why."""
    style = styles.style_of(section)
    lacking = {
        "trace": section.trace is None,
        "rake or sense of slip": style is None,
        "slip rate": needs_slip_rate and section.slip_rate is None,
    }
    if style is None or any(lacking.values()):
        lacks = " and no ".join(what for what, lacked in lacking.items() if lacked)
        return None, [f"{section.label} has no {lacks}, and adds no hazard."]
    defaults = DEFAULT_DEPTHS | {"dip": DEFAULT_DIPS[style]}
    used = {field: value for field, value in defaults.items() if getattr(section, field) is None}
    whole = replace(section, **used)  # type: ignore[arg-type]
    if not (whole.width or 0) > 0:
        message = f"{section.label} lacks a depth, and the default leaves it no width: it adds no hazard."
        return None, [message]
    messages = []
    for field, value in used.items():
        what = f"° is used, as for a {styles.NAMES[style]} fault" if field == "dip" else " km is used"
        messages.append(f"{section.label} has no {field.replace('_', ' ')}; {value:g}{what}.")
    return whole, messages


def may_join(rules: Rules, form: Form) -> bool:
    """A new section joins the rupture set, unless a curator has given it a magnitude or a recurrence."""
    return rules.new_sections_join and isinstance(form, ClassBForm) and not form.is_adjusted


def _panel(section: Section) -> Panel:
    trace, dip, top, width = section.trace, section.dip, section.upper_depth, section.width
    assert trace and dip and top is not None and width, "`completed` fills these"  # noqa: PT018
    return Panel(trace, dip, top, width)


def _chains(parts: Sequence[Section], broken: bool) -> Iterator[Chain]:
    """Chain the parts end to nearest end. If one is gone, the rest join only where they touch."""
    left = [(part, _panel(part)) for part in parts]
    while left:
        run = [left.pop(0)]
        while left:
            options = []
            for index, (_, panel) in enumerate(left):
                for way in (panel, replace(panel, trace=panel.trace[::-1], dip=180 - panel.dip)):
                    options.append((distance(run[-1][1].trace[-1], way.trace[0]), len(run), index, way))
                    options.append((distance(way.trace[-1], run[0][1].trace[0]), 0, index, way))
            gap, place, index, panel = min(options, key=lambda option: option[0])
            if gap > (0.001 if broken else MAX_JUMP):
                break
            run.insert(place, (left.pop(index)[0], panel))
        yield run


def chains(stretches: Stretches) -> tuple[list[Chain], list[Notice]]:
    """Return the unbroken chains of a record's sections that slip, with defaults for what they lack."""
    parts, notices = [], []
    for stretch in filter(None, stretches):
        whole, messages = completed(stretch)
        if whole and whole.moment_rate:
            parts.append(whole)
        elif whole:
            messages = [f"{whole.label} has no seismic slip, and adds no hazard."]
        notices += [Notice(stretch.slug, message) for message in messages]
    return list(_chains(parts, broken=len(parts) < len(stretches))), notices


def _fault(rules: Rules, run: Chain, slip_rate: float) -> Fault:
    sections, panels = zip(*run, strict=True)
    areas: dict[float, float] = defaultdict(float)
    for section in sections:
        areas[styles.style_of(section) or styles.STRIKE_SLIP] += section.area
    area = sum(areas.values())
    moment_rate, weight = slip_moment_rate(area, slip_rate), 1 / len(rules.relations)
    branches = [  # `Rules.of_class` adds those that are not characteristic
        Branch(CHARACTERISTIC, rules.magnitude(area, relation), moment_rate, weight, relation)
        for relation in rules.relations
    ]
    return Fault(
        panels,
        tuple(section.slug for section in sections),
        tuple(accumulate(trace_length(panel.trace) for panel in panels[:-1])),
        {rake: each / area for rake, each in areas.items()},
        branches,
        "A" if all(section.fault_class == "A" for section in sections) else "B",
        rules.spread,
    )


def by_rule(rules: Rules, form: ClassBForm, stretches: Stretches) -> tuple[list[Fault], list[Notice]]:
    """Return the faults that the rule gives for a record's sections as they are today."""
    found, notices = chains(stretches)
    faults = []
    for chain in found:
        slip_rates = [(section.slip_rate or 0.0) * section.seismic_share for section, _ in chain]
        for run, step in slip_steps(slip_rates).items():
            faults.append(_fault(rules, chain[run.start : run.stop], step).adjusted(form))
    return faults, notices
