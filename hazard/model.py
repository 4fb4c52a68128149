"""A source model: all the earthquakes of one version, ready to compute with."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial

from hazard.errors import HazardError
from hazard.records import Notice, Section
from hazard.settings import number
from hazard.sources.base import Source, digest_of

Edit = Callable[[Section], Section]
Editor = Callable[[str, Edit], "SourceModel"]


@dataclass(frozen=True, eq=False)
class SourceModel:
    """Sources, each with a weight (1 unless given), and the sections that their ruptures are credited to."""

    sources: tuple[Source, ...]
    weights: tuple[float, ...] = ()
    notices: tuple[Notice, ...] = ()
    sections: Mapping[str, Section] = field(default_factory=dict)
    _editor: "Editor | None" = field(default=None, init=False)

    def __post_init__(self) -> None:
        sources = tuple(self.sources)
        weights = tuple(number(weight, "a source's weight", 0, from_low=True) for weight in self.weights)
        if weights and len(weights) != len(sources):
            raise HazardError(f"{len(weights)} weights were given for {len(sources)} sources")
        object.__setattr__(self, "sources", sources)
        object.__setattr__(self, "weights", weights or (1.0,) * len(sources))

    def __repr__(self) -> str:
        return f"<SourceModel of {len(self.sources)} sources, {self.digest[:12]}>"

    @cached_property
    def distinct(self) -> Mapping[str, tuple[float, Source]]:
        """Each different source once, by digest, with its summed weight."""
        found: dict[str, tuple[float, Source]] = {}
        for weight, source in self.chosen(None):
            found[source.digest] = (found.get(source.digest, (0.0,))[0] + weight, source)
        return dict(sorted(found.items()))

    @cached_property
    def digest(self) -> str:
        """Equal for two models that have the same earthquakes, whatever their names and order."""
        return digest_of(*(part for key, (weight, _) in self.distinct.items() for part in (key, weight)))

    def chosen(self, kinds: Iterable[str] | None) -> list[tuple[float, Source]]:
        """Return the weighted sources of some kinds, or of all."""
        pairs = zip(self.weights, self.sources, strict=True)
        return [(w, source) for w, source in pairs if w and (kinds is None or source.kind in kinds)]


def mix(models: Iterable[tuple[float, SourceModel]]) -> SourceModel:
    """Return the weighted mean of alternative models, given as (weight, model). Weights must sum to 1."""
    pairs = [(number(weight, "a model's weight", 0, 1, from_low=True), model) for weight, model in models]
    total = sum(weight for weight, _ in pairs)
    if abs(total - 1) > 1e-6:
        raise HazardError(f"the models' weights sum to {total:g}; they must sum to 1")
    mixed = SourceModel(
        tuple(source for _, model in pairs for source in model.sources),
        tuple(weight * each for weight, model in pairs for each in model.weights),
        tuple(dict.fromkeys(notice for _, model in pairs for notice in model.notices)),
        {slug: section for _, model in reversed(pairs) for slug, section in model.sections.items()},
    )
    if all(editor_of(model) for _, model in pairs):
        set_editor(mixed, partial(_edited_mix, pairs))
    return mixed


def _edited_mix(pairs: list[tuple[float, SourceModel]], slug: str, edit: Edit) -> SourceModel:
    return mix(
        (weight, editor(slug, edit) if (editor := editor_of(model)) and slug in model.sections else model)
        for weight, model in pairs
    )


def editor_of(model: SourceModel) -> Editor | None:
    """Return what gives the model after an edit of one section. A model put together by hand has none."""
    return model._editor


def set_editor(model: SourceModel, editor: Editor) -> None:
    object.__setattr__(model, "_editor", editor)
