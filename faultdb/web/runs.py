"""Runs: starting one, watching it, and reading its result."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

import shapely
from django import forms
from django.db.models import Count, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

import hazard
from faultdb.errors import Refusal
from faultdb.faults.authors import RUN, Author
from faultdb.faults.downloads import download
from faultdb.faults.models import Changeset
from faultdb.faults.selectors.states import state_of
from faultdb.faults.selectors.versions import heads
from faultdb.formats.maps import Map
from faultdb.products import maps
from faultdb.products.areas import DEFAULT_SPACING, default_area, fitting_spacing
from faultdb.products.base import Input
from faultdb.products.hazard_models import HazardModel
from faultdb.products.registry import product_of
from faultdb.products.specs import Spec
from faultdb.products.units import imt_unit
from faultdb.runs import selectors, services
from faultdb.runs.models import Run
from faultdb.runs.throttle import check_rate
from faultdb.web import queries
from faultdb.web.at_site import model_names
from faultdb.web.basemap import counties
from faultdb.web.hazard_data import map_so_far
from faultdb.web.overlay import grid_response
from faultdb.web.refusals import REFUSALS, answering_refusals, sentence

PAGE_SIZE = 20
ACTIONS = {"cancel": services.cancel_run, "retry": services.retry_run}
FILES = {"tif": "GeoTIFF", "csv": "CSV", "geojson": "Contours (GeoJSON)", "png": "Picture (PNG)"}
COST_OF_A_FILE = 4
ACTIVE = ("queued", "running")
USUAL_DEPTH = forms.NumberInput(attrs={"placeholder": "Usual for the Vs30"})


class RunForm(forms.Form):
    version = forms.ChoiceField()
    region = forms.ChoiceField(required=False, help_text="A county is taken as the box round its mainland.")
    box = forms.CharField(
        required=False,
        label="Or a box",
        widget=forms.TextInput(attrs={"placeholder": "West, south, east, north"}),
    )
    spacing = forms.FloatField(
        required=False,
        label="Spacing (degrees)",
        help_text=f"Left empty, it is {DEFAULT_SPACING:g}, or finer for a small area.",
    )
    vs30 = forms.FloatField(initial=760, label="Vs30 (m/s)")
    z1p0 = forms.FloatField(required=False, label="Z1.0 (km)", widget=USUAL_DEPTH)
    z2p5 = forms.FloatField(required=False, label="Z2.5 (km)", widget=USUAL_DEPTH)
    imts = forms.MultipleChoiceField(
        label="Intensity measures",
        choices=[(imt, imt) for imt in dict.fromkeys([*queries.IMTS, "SA5.0", "SA10.0", "PGV"])],
        initial=["PGA"],
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.label_suffix = ""
        fields: dict[str, Any] = self.fields
        asked = self.data.get("version") or self.initial.get("version")  # which may be a past state
        fields["version"].choices = [(name, name) for name in dict.fromkeys([*model_names(), asked]) if name]
        fields["region"].choices = [
            ("", "The whole model"),
            *((name, f"{name} County") for name in counties()),
        ]

    def start(self, author: Author) -> Run:
        given = self.cleaned_data
        model = HazardModel.find(given["version"])
        box: Any = queries.numbers("The box", given["box"], 4) if given["box"] else None
        if given["region"]:
            if box:
                raise Refusal("Give a county or a box, not both.")
            mainland = max(shapely.get_parts(counties()[given["region"]]), key=shapely.area)
            box = tuple(round(edge, 2) for edge in mainland.bounds)
        spacing = fitting_spacing(box) if box and given["spacing"] is None else given["spacing"]
        area = default_area(model, spacing, box)
        settings = hazard.Settings(
            tuple(given["imts"]), vs30=given["vs30"], z1p0=given["z1p0"], z2p5=given["z2p5"]
        )
        return services.start_run(model, Spec(area, settings), author=author)


class RunSummary(NamedTuple):
    """`now` is the run's model as it stands today. `done` and `total` count tiles while it is running."""

    run: Run
    model: HazardModel
    now: HazardModel
    spec: Spec
    done: int
    total: int
    is_active: bool
    is_current: bool


def _summaries(runs: Sequence[Run]) -> list[RunSummary]:
    """In a few queries, however many runs there are."""
    numbers = {number for run in runs for number in run.changesets}
    changesets = Changeset.objects.select_related("version").in_bulk(numbers)
    latest = {state.version: state for state in heads()}
    summaries = []
    for run in runs:
        model = HazardModel(tuple(state_of(changesets[number]) for number in run.changesets))
        now = HazardModel(tuple(latest[state.version] for state in model.states))
        done, total = selectors.progress(run) if run.status == "running" else (0, 0)
        is_current = run.status == "done" and run.method == hazard.METHOD and model == now
        spec, is_active = Spec.from_json(run.spec), run.status in ACTIVE
        summaries.append(RunSummary(run, model, now, spec, done, total, is_active, is_current))
    return summaries


def _summary(number: int) -> RunSummary:
    return _summaries([selectors.find_run(number)])[0]


def _listed(request: HttpRequest) -> dict[str, object]:
    """The maps that follow edits would crowd out what people asked for, so they are listed on request."""
    runs = Run.objects.filter(is_background=False).select_related("result")
    shown = queries.choice(request, "show", ("requested", "mine", "all"))
    if shown != "all":
        runs = runs.exclude(requested_by="")
    if shown == "mine":
        runs = runs.filter(requested_by=request.user.get_username())
    page = queries.page(request, runs, PAGE_SIZE)
    summaries = _summaries(list(page))
    is_active = any(summary.is_active for summary in summaries)
    return {"page": page, "show": shown, "runs": summaries, "is_active": is_active}


@require_http_methods(["GET", "HEAD", "POST"])
@answering_refusals
def runs(request: HttpRequest) -> HttpResponse:
    author = Author.of(request.user)
    data = request.POST if request.method == "POST" else None
    form = RunForm(data, initial={"version": queries.given(request, "version")})
    if form.is_bound:
        author.require(RUN)
    if form.is_valid():
        check_rate(request)
        try:
            return redirect("run", form.start(author).pk)
        except REFUSALS as refusal:
            form.add_error(None, sentence(refusal))
    return render(request, "web/runs.html", {"form": form} | _listed(request))


def table(request: HttpRequest) -> HttpResponse:
    return render(request, "web/_runs.html", _listed(request))


def _settings(settings: hazard.Settings) -> list[tuple[str, str]]:
    """Those that every reader needs, then any other that is not the default."""
    levels, truncation = settings.levels, settings.truncation
    units = " or ".join(dict.fromkeys(map(imt_unit, settings.imts)))
    shown = [
        ("Intensity measures", ", ".join(settings.imts)),
        ("Levels", f"{len(levels)}, from {levels[0]:g} to {levels[-1]:g} {units}"),
        ("Vs30", f"{settings.vs30:g} m/s"),
        ("Ground motion", settings.gmm or "the version's own mix of models"),
        ("Truncation", "none" if truncation is None else f"{truncation:g} sigmas"),
        ("Sources", ", ".join(settings.kinds or ["all"])),
    ]
    usual, values = asdict(hazard.Settings()), asdict(settings)
    others = ("max_distance", "point_sources", "vs30_measured", "z1p0", "z2p5")
    return shown + [(name, str(values[name])) for name in others if values[name] != usual[name]]


def run(request: HttpRequest, number: int) -> HttpResponse:
    summary = _summary(number)
    found, spec = summary.run, summary.spec
    context = summary._asdict() | {
        "may_cancel": found.requested_by and services.may_cancel(found, Author.of(request.user)),
        "is_old_engine": found.method != hazard.METHOD,
        "has_probability": Input.PROBABILITY in product_of(spec).inputs,
        "is_map": (is_map := spec.is_curves and not spec.area.sites),
        "shows_map": is_map and (summary.is_active or found.status == "done"),
        "work": found.result and found.result.tiles.aggregate(tiles=Count("pk"), seconds=Sum("cpu_seconds")),
        "files": FILES,
        "settings": _settings(spec.settings),
        "warnings": selectors.run_notes(found) if found.result else [],
    }
    return render(request, "web/run.html", context)


def progress(request: HttpRequest, number: int) -> HttpResponse:
    """Polled by the run's page, which loads afresh when the run ends."""
    summary = _summary(number)
    response = render(request, "web/_progress.html", summary._asdict())
    if not summary.is_active:
        response["HX-Refresh"] = "true"
    return response


@require_POST
@answering_refusals
def act(request: HttpRequest, number: int, action: str) -> HttpResponse:
    ACTIONS[action](selectors.find_run(number), author=Author.of(request.user))
    return redirect("run", number)


@require_POST
@answering_refusals
def repeat(request: HttpRequest, number: int) -> HttpResponse:
    """The same question of the model as it now stands."""
    earlier = _summary(number)
    check_rate(request)
    started = services.start_run(earlier.now, earlier.spec, author=Author.of(request.user))
    return redirect("run", started.pk)


def _asked(request: HttpRequest, run: Run) -> tuple[float, int]:
    """The probability and the number of the intensity measure, of a run that makes a map."""
    spec = Spec.from_json(run.spec)
    if not spec.is_curves:
        raise Refusal(f"Run {run.pk} is not of hazard curves.")
    if spec.area.sites:
        raise Refusal(f"Run {run.pk} is of listed sites, so it has no map.")
    imts = spec.settings.imts
    return queries.number(request, "poe", 10), imts.index(queries.choice(request, "imt", imts))


def _map(request: HttpRequest, run: Run) -> Map:
    if run.result is None or run.status != "done":
        raise Refusal(f"Run {run.pk} is {run.status}, so it has no result.")
    (poe, imt), model = _asked(request, run), HazardModel.from_changesets(run.changesets)
    return maps.hazard_map(model, selectors.curves(run.result), poe, queries.YEARS, imt)


def grid(request: HttpRequest, number: int) -> HttpResponse:
    """With `?partial`, the tiles that are done of a run that is not."""
    check_rate(request)
    run = selectors.find_run(number)
    if "partial" in request.GET and run.result and run.status != "done":
        return grid_response(*map_so_far(run.result, *_asked(request, run)))
    return grid_response(_map(request, run))


def map_file(request: HttpRequest, number: int, extension: str) -> HttpResponse:
    check_rate(request, COST_OF_A_FILE)
    grid = _map(request, run := selectors.find_run(number))
    grid = grid.warning_of(selectors.run_notes(run))
    if extension != "csv":
        return download(maps.map_file(grid, f"run-{number}", extension))
    return download(maps.csv_with_notes(grid, f"run-{number}"))
