"""The published models, by slug."""

from itertools import takewhile
from weakref import WeakKeyDictionary

from faultdb.errors import Refusal, nearest
from faultdb.published import model_1979, model_1996, model_2002, models_ucerf
from faultdb.published.archives import Archives
from faultdb.published.errata import ERRATA, Erratum
from faultdb.published.records import PublishedModel
from faultdb.published.succession import State

# Each of these is told as changes to an earlier one. Anderson's stands apart, and links to their sections.
SUCCESSION = ("1996", "2002", "fm2.1", "fm3.1", "fm3.2")
SLUGS = (*SUCCESSION, model_1979.SLUG)

# A model is told as changes to its parent, so each is read once for as long as its archives are open.
_models: WeakKeyDictionary[Archives, dict[str, PublishedModel]] = WeakKeyDictionary()


def read(slug: str, archives: Archives) -> PublishedModel:
    if slug not in SLUGS:
        raise Refusal(f"There is no published model {slug!r}. {nearest(slug, SLUGS)}")
    models = _models.setdefault(archives, {})
    if slug not in models:
        models[slug] = _read(slug, archives)
    return models[slug]


def state(slug: str, archives: Archives) -> State:
    """The sections and sources of a model as it stands, with its inherited ones and its errata."""
    return state_before(None, slug, archives)


def state_before(erratum: Erratum | None, slug: str, archives: Archives) -> State:
    """The model with the errata that were released before this one."""
    found = _as_loaded(slug, archives)
    for earlier in takewhile(lambda each: each is not erratum, ERRATA):
        if slug in earlier.versions:
            found = found.after([earlier.change(archives, found)])
    return found


def _as_loaded(slug: str, archives: Archives) -> State:
    """A version does not inherit its parent's errata."""
    model = read(slug, archives)
    return (_as_loaded(model.parent, archives) if model.parent else State()).after(model.changes)


def _read(slug: str, archives: Archives) -> PublishedModel:
    if slug == model_1979.SLUG:
        return model_1979.read()
    if slug == "1996":
        return model_1996.read(archives)
    if slug == "2002":
        return model_2002.read(archives, _as_loaded("1996", archives))
    if slug == "fm2.1":
        return models_ucerf.read_ucerf2(archives, _as_loaded("2002", archives))
    model = slug.removeprefix("fm")
    return models_ucerf.read_ucerf3(
        archives, model, _as_loaded("fm2.1", archives), _as_loaded("2002", archives)
    )
