"""A model's forecast for all its sections, named faults and regions, which cost no more than one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import shapely

import hazard
from faultdb.domain.last_events import from_json
from faultdb.faults.models import Changeset
from faultdb.faults.selectors.sections import revisions
from faultdb.faults.selectors.states import State, published_ancestor
from faultdb.products.hazard_models import HazardModel
from faultdb.published.forecast_regions import REGIONS
from faultdb.published.named_faults import named_faults, sections_of_faults
from faultdb.published.region import CALIFORNIA
from faultdb.published.selectors import outline, published_model
from hazard.memory import cached
from hazard.products.forecast import Place, Window, forecast
from hazard.records import LastEvents

Kind = Literal["section", "fault", "region", "box"]
Key = tuple[Kind, str]
Box = tuple[float, ...]
Dates = Mapping[str, LastEvents]
BOX: Key = "box", "box"
COST = 4  # in hazard curves, against a client's allowance


@dataclass(frozen=True)
class Forecast:
    """`sections` are those of a section or a named fault."""

    kind: Kind
    slug: str
    name: str
    probability: float = 0.0
    poisson: float = 0.0
    sections: tuple[str, ...] = ()

    @property
    def key(self) -> Key:
        return self.kind, self.slug

    def row(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in ("slug", "name", "probability", "poisson")}


Forecasts = Mapping[Key, Forecast]


def is_time_dependent(state: State) -> bool:
    return bool((model := published_model(state)) and model.is_time_dependent)


def polygon_of(slug: str) -> shapely.Geometry:
    return next(region.polygon for region in REGIONS if region.slug == slug) or outline(CALIFORNIA)


def dates_of(state: State) -> Dates:
    """The last events of the state's sections."""
    rows = revisions(state).filter(last_events__isnull=False).values_list("section__slug", "last_events")
    return {slug: from_json(stored) or () for slug, stored in rows}


def usual_start(*dates: Dates) -> float:
    """The published forecast's, unless it would leave out an earthquake that a curator has dated."""
    years = [event.year for each in dates for events in each.values() for event in events]
    return float(math.ceil(max([Window.start, *years])))


def window_for(
    model: HazardModel,
    start: float | None = None,
    years: float = Window.years,
    magnitude: float = Window.magnitude,
) -> Window:
    return Window(usual_start(*map(dates_of, model.states)) if start is None else start, years, magnitude)


def computed(
    state: State, model: hazard.SourceModel, dates: Dates, window: Window, box: Box | None = None
) -> Forecasts:
    """`model` and `dates` are the state's own, or those of an edit of it that is not yet saved."""
    places: dict[Forecast, Place] = {
        Forecast("section", slug, section.label, sections=(slug,)): (slug,)
        for slug, section in model.sections.items()
    }
    own = sections_of_faults(state, model.sections)
    for fault in named_faults():
        if sections := own[fault.slug]:
            places[Forecast("fault", fault.slug, fault.name, sections=sections)] = sections
    if state.version.has_map:
        places |= {
            Forecast("region", region.slug, region.name): polygon_of(region.slug) for region in REGIONS
        }
        if box:
            places[Forecast(*BOX, f"The box {','.join(f'{edge:g}' for edge in box)}")] = shapely.box(*box)
    chances = forecast(model, list(places.values()), window, dates if is_time_dependent(state) else None)
    return {each.key: replace(each, **chance._asdict()) for each, chance in zip(places, chances, strict=True)}


@cached
def _of_state(state: State, _time: object, window: Window, box: Box | None) -> Forecasts:
    return computed(state, HazardModel.of(state).source_model(), dates_of(state), window, box)


def forecasts(model: HazardModel, window: Window, box: Box | None = None) -> Forecasts:
    """A mix has the mean of its models, to which one that lacks a section gives nothing for it."""
    # A changeset's time tells it from one of the same number that was rolled back.
    times = dict(Changeset.objects.filter(number__in=model.changesets).values_list("number", "time"))
    each = [_of_state(state, times[state.changeset], window, box) for state in model.states]
    keys = dict.fromkeys(key for own in each for key in own)
    return {key: _mean([own[key] for own in each if key in own], len(each)) for key in keys}


def _mean(found: Sequence[Forecast], count: int) -> Forecast:
    return replace(
        found[0],
        probability=sum(each.probability for each in found) / count,
        poisson=sum(each.poisson for each in found) / count,
        sections=tuple(dict.fromkeys(slug for each in found for slug in each.sections)),
    )


def built_on(model: HazardModel) -> HazardModel | None:
    """The publication whose forecast a draft's is set beside."""
    state = model.states[0]
    base = None if state.version.is_loaded else published_ancestor(state)
    return HazardModel.of(base) if base and base.version.recipe else None


def percent(chance: float) -> str:
    """With no more digits than a forecast can bear, and never a certainty."""
    if chance > 0.999:
        return "over 99.9%"
    if 0 < chance < 0.0001:
        return "under 0.01%"
    return f"{chance:.{0 if not chance else 1 if chance >= 0.00995 else 2}%}"
