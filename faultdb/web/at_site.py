"""Hazard at a site. The page comes at once, and each computed part follows."""

import csv
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

import hazard
from faultdb.errors import Refusal
from faultdb.faults.models import Version
from faultdb.formats.output import inert
from faultdb.formats.sites import Site
from faultdb.products import notes as products
from faultdb.products.areas import Area
from faultdb.products.hazard_models import HazardModel
from faultdb.products.soil import check_firm_rock
from faultdb.products.specs import Spec
from faultdb.products.spectra import SiteSpectra, site_spectra, spectral_settings
from faultdb.published import catalog
from faultdb.runs.throttle import check_rate
from faultdb.web import plots, queries
from faultdb.web.listing import listing
from faultdb.web.refusals import public, sentence
from hazard.calc.curves import target_rate

Found = TypeVar("Found")
MAX_VERSIONS = 6
MAX_SOURCES = 10
SOIL_CLASSES = {"": "None", "B": "B, rock", "C": "C, soft rock", "D": "D, stiff soil", "E": "E, soft soil"}
# A spectrum is some ten curves.
COST_OF_A_SPECTRUM = 2


def hazard_names() -> list[str]:
    """Everything that has hazard: the published models, their mixes, then the rest."""
    versions = [version for version in Version.objects.all() if version.has_map]
    loaded, others = ([v.slug for v in versions if v.is_loaded == is_loaded] for is_loaded in (True, False))
    return [*loaded, *catalog.mixes(), *others]


@dataclass(frozen=True)
class Question:
    site: Site
    subjects: dict[str, HazardModel]
    spec: Spec
    poe: float
    soil: str

    @classmethod
    def of(cls, request: HttpRequest) -> "Question":
        names = _versions(request)
        if len(names) > MAX_VERSIONS:
            raise Refusal(f"{len(names)} versions were chosen; the most is {MAX_VERSIONS}.")
        site, poe = queries.place(request, "site"), queries.number(request, "poe", 10)
        target_rate(poe, queries.YEARS)
        imt, vs30 = queries.given(request, "imt") or "PGA", queries.number(request, "vs30", 760)
        spec = Spec(Area(sites=((site.lon, site.lat),)), hazard.Settings(imts=(imt,), vs30=vs30))
        if soil := queries.choice(request, "soil", SOIL_CLASSES):
            check_firm_rock(spec.settings)
        return cls(site, {name: HazardModel.find(name) for name in names}, spec, poe, soil)

    @property
    def imt(self) -> str:
        return self.spec.settings.imts[0]

    def of_each(self, compute: Callable[[HazardModel], Found]) -> tuple[dict[str, Found], list[str]]:
        """What each version gives, and why the others give nothing: older models lack some settings."""
        found, missing = {}, []
        for name, subject in self.subjects.items():
            try:
                found[name] = compute(subject)
            except hazard.HazardError as error:
                missing.append(f"{name}: {sentence(error)}")
        return found, missing


def _versions(request: HttpRequest) -> list[str]:
    return list(dict.fromkeys(filter(None, request.GET.getlist("version")))) or catalog.hazard_names()


@public
def page(request: HttpRequest) -> HttpResponse:
    chosen, names = _versions(request), hazard_names()
    context: dict[str, Any] = {
        "versions": dict.fromkeys([*names, *chosen]),
        "chosen": chosen,
        "imts": queries.IMTS,
        "soil_classes": SOIL_CLASSES,
        "parts": {
            "curves": "Hazard curves",
            "spectra": "Uniform hazard spectra",
            "deaggregation": "Deaggregation",
        },
        "examples": ("Los Angeles", "San Francisco", "San Diego", "Sacramento", "Eureka"),
    }
    drawn = catalog.members(chosen[-1])[0].partition("@")[0]
    context["faults"] = reverse("version_faults", args=[drawn if drawn in names else names[0]])
    if queries.given(request, "site"):
        try:
            context["question"] = Question.of(request)
        except (Refusal, hazard.HazardError) as refusal:
            context["refusal"] = sentence(refusal)
    return render(request, "web/site.html", context, status=400 if "refusal" in context else 200)


def _csv(
    question: Question,
    name: str,
    header: Sequence[str],
    rows: Iterable[tuple[str, Sequence[Any]]],
    missing: list[str],
    notes: Mapping[str, Sequence[str]],
) -> HttpResponse:
    """Each row says what it was computed from, and a version's first row has its notes.

    A file has no place to say that a version is missing.
    """
    if missing:
        raise Refusal(f"{' '.join(missing)} Choose the other versions alone.")
    response = HttpResponse(content_type="text/csv; charset=utf-8")
    response["Content-Disposition"] = f'attachment; filename="{name}.csv"'
    writer = csv.writer(response)
    writer.writerow(["model", "lon", "lat", "vs30", *header, "notes"])
    site = (question.site.lon, question.site.lat, question.spec.settings.vs30)
    unsaid = {version: " ".join(own) for version, own in notes.items()}
    for version, row in rows:
        writer.writerow(map(inert, (str(question.subjects[version]), *site, *row, unsaid.pop(version, ""))))
    return response


def _notes(found: Mapping[str, SiteSpectra]) -> dict[str, list[str]]:
    return {name: spectra.notes for name, spectra in found.items()}


def _warnings(missing: list[str], notes: Mapping[str, Sequence[str]]) -> list[str]:
    """A note that is not true of every version is said with the names of those that it is true of."""
    holders = defaultdict(list)
    for name, own in notes.items():
        for note in own:
            holders[note].append(name)
    return missing + [
        note if len(names) == len(notes) or note.startswith(tuple(names)) else f"{', '.join(names)}: {note}"
        for note, names in holders.items()
    ]


def _part(request: HttpRequest, template: str, question: Question, **context: Any) -> HttpResponse:
    return render(request, f"web/{template}.html", {"question": question} | context)


@public
def curves(request: HttpRequest, as_csv: bool = False) -> HttpResponse:
    question = Question.of(request)
    spec, levels = question.spec, question.spec.settings.levels
    check_rate(request, len(question.subjects))
    soil = None if as_csv else question.soil
    found, missing = question.of_each(lambda subject: site_spectra(subject, spec, soil))
    lines = {name: spectra.rates[0, 0].tolist() for name, spectra in found.items()}
    if as_csv:
        rows = [
            (name, (question.imt, *point))
            for name in lines
            for point in zip(levels, lines[name], strict=True)
        ]
        return _csv(question, "curves", ("imt", "level_g", "annual_rate"), rows, missing, _notes(found))
    poes = list(dict.fromkeys([question.poe, *queries.PROBABILITIES]))
    table = [
        (name, question.subjects[name], [spectra.rows(0, poe, queries.YEARS)[0] for poe in poes])
        for name, spectra in found.items()
    ]
    return _part(
        request,
        "_curves",
        question,
        poes=poes,
        computed=list(found),
        table=table,
        plot=plots.hazard_curves(question.imt, levels, lines, poes),
        warnings=_warnings(missing, _notes(found)),
    )


@public
def spectra(request: HttpRequest, as_csv: bool = False) -> HttpResponse:
    question = Question.of(request)
    check_rate(request, COST_OF_A_SPECTRUM * len(question.subjects))

    def spectrum(subject: HazardModel) -> SiteSpectra:
        settings = spectral_settings(subject, question.spec.settings)
        return site_spectra(subject, replace(question.spec, settings=settings), question.soil)

    computed, missing = question.of_each(spectrum)
    found = {name: spectra.rows(0, question.poe, queries.YEARS) for name, spectra in computed.items()}
    if as_csv:
        columns = (
            "imt",
            "period",
            "value_g",
            *(("soil_factor", "soil_g", "soil_vs30") if question.soil else ()),
        )
        rows = [
            (name, (question.poe, queries.YEARS, *map(row.get, columns)))
            for name in found
            for row in found[name]
        ]
        return _csv(question, "spectra", ("poe", "years", *columns), rows, missing, _notes(computed))
    traces = []
    for index, name in enumerate(question.subjects):
        periods, rock, soil = (
            [row.get(key) for row in found.get(name, [])] for key in ("period", "value_g", "soil_g")
        )
        traces.append(plots.line(index, name, periods, rock, mode="lines+markers"))
        if any(soil):
            style = {"color": traces[-1]["line"]["color"], "symbol": "diamond-open", "size": 9}
            label = f"{name}, class {question.soil}"
            traces.append(plots.line(index, label, periods, soil, mode="markers", marker=style))
    plot = plots.figure(
        "Uniform hazard spectra",
        traces,
        xaxis=plots.axis("Period (s); PGA is at 0"),
        yaxis=plots.axis("Spectral acceleration (g)", rangemode="tozero", hoverformat=".3f"),
    )
    return _part(
        request,
        "_spectra",
        question,
        plot=plot if found else None,
        computed=list(found),
        spectra=found,
        warnings=_warnings(missing, _notes(computed)),
    )


def _bubbles(bins: Sequence[products.Document]) -> dict[str, Any]:
    """Bins summed over epsilon, each at its own mean magnitude and distance."""
    cells: dict[Any, list[products.Document]] = {}
    for one in bins:
        cells.setdefault((one["magnitude_range"], one["distance_range"]), []).append(one)
    shown = [cell for cell in cells.values() if sum(one["share"] for one in cell) >= 0.001]
    shares = [100 * sum(one["share"] for one in cell) for cell in shown]
    distances, magnitudes, epsilons = (
        [
            float(np.average([one[key] for one in cell], weights=[one["share"] for one in cell]))
            for cell in shown
        ]
        for key in ("distance", "magnitude", "epsilon")
    )
    marker = {
        "size": shares,
        "sizemode": "area",
        "sizeref": max(shares, default=1) / 1100,
        "color": epsilons,
        "colorscale": "Cividis",
        "colorbar": {"title": {"text": "Mean ε"}, "thickness": 12, "outlinewidth": 0},
        "opacity": 0.85,
        "line": {"color": "#fff", "width": 1},
    }
    hover = "%{marker.size:.1f}% from M %{y:.1f} at %{x:.0f} km, ε %{marker.color:.1f}<extra></extra>"
    return plots.figure(
        "Share of the hazard by magnitude and distance",
        [{"x": distances, "y": magnitudes, "mode": "markers", "marker": marker, "hovertemplate": hover}],
        xaxis=plots.axis("Distance to the rupture (km)"),
        yaxis=plots.axis("Magnitude"),
        showlegend=False,
    )


@public
def deaggregation(request: HttpRequest, as_csv: bool = False) -> HttpResponse:
    """Of one of the chosen versions: the last, unless `of` names another."""
    question = Question.of(request)
    asked = queries.given(request, "of")
    name = asked if asked in question.subjects else list(question.subjects)[-1]
    subject = question.subjects[name]
    check_rate(request, COST_OF_A_SPECTRUM)
    spec = replace(question.spec, product="deaggregation", poe=question.poe)
    one = replace(question, subjects={name: subject})
    documents, missing = one.of_each(lambda subject: products.site_document(subject, spec))
    found = documents.get(name, {"bins": [], "sources": [], "notes": []})
    if as_csv:
        means, kinds = ("share", "magnitude", "distance", "epsilon"), ("magnitude", "distance", "epsilon")
        level = (question.imt, question.poe, queries.YEARS, found.get("level_g"))
        rows = [
            (name, (*level, "source", row["name"], *map(row.get, means), *[""] * 6))
            for row in found["sources"]
        ]
        rows += [
            (
                name,
                (
                    *level,
                    "bin",
                    "",
                    *map(row.get, means),
                    *(e for kind in kinds for e in row[f"{kind}_range"]),
                ),
            )
            for row in found["bins"]
        ]
        edges = [f"{kind}_{end}" for kind in kinds for end in ("from", "to")]
        header = ("imt", "poe", "years", "level_g", "row", "name", *means, *edges)
        return _csv(question, "deaggregation", header, rows, missing, {name: found["notes"]})
    holders = {slug: state for state in subject.states[::-1] for slug in listing(state)}
    return _part(
        request,
        "_deaggregation",
        question,
        name=name,
        found=found,
        sources=[(source, holders.get(source["slug"])) for source in found["sources"][:MAX_SOURCES]],
        plot=_bubbles(found["bins"]) if documents else None,
        warnings=missing + found["notes"],
    )
