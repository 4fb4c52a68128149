"""The published models, by slug."""

from weakref import WeakKeyDictionary

from faultdb.errors import Refusal, nearest
from faultdb.published import model_1979, model_1996, model_2002, models_ucerf
from faultdb.published.archives import Archives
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
    """The sections and sources that a model ends with, inherited ones included."""
    model = read(slug, archives)
    return (state(model.parent, archives) if model.parent else State()).after(model.changes)


def _read(slug: str, archives: Archives) -> PublishedModel:
    if slug == model_1979.SLUG:
        return model_1979.read()
    if slug == "1996":
        return model_1996.read(archives)
    if slug == "2002":
        return model_2002.read(archives, state("1996", archives))
    if slug == "fm2.1":
        return models_ucerf.read_ucerf2(archives, state("2002", archives))
    model = slug.removeprefix("fm")
    return models_ucerf.read_ucerf3(archives, model, state("fm2.1", archives), state("2002", archives))
