"""The published models. Each is described once, here, and all other code reads that description."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile
from weakref import WeakKeyDictionary

from faultdb.errors import Refusal, nearest
from faultdb.published import limits, model_1979, model_1996, model_2002, models_ucerf
from faultdb.published.archives import Archives
from faultdb.published.errata import NORTH_COAST, Erratum
from faultdb.published.limits import Inventory, Limit
from faultdb.published.records import ModelData, State
from faultdb.published.region import CALIFORNIA, Region
from hazard.recipes.registry import RATES_ONLY


@dataclass(frozen=True, kw_only=True)
class PublishedModel:
    slug: str
    name: str
    description: str
    parent: str | None = None
    recipe: str  # empty for a model that has no sources
    author: str  # of its changesets
    reference: str  # the key in tables/references.csv to cite it by
    load: Callable[[Archives, State], ModelData]  # is given the state of the parent
    region: Region = CALIFORNIA
    limits: Callable[[Inventory], Iterable[Limit]] | None = None
    errata: tuple[Erratum, ...] = ()  # in the order of their release
    mix: str | None = None  # the models that give the same name are mixed evenly under it
    has_field_data: bool = False  # study sites and deformation models, which the checks read


def _ucerf3(number: str) -> PublishedModel:
    return PublishedModel(
        slug=f"fm{number}",
        name=f"UCERF3 fault model {number}",
        description="One of UCERF3's two equally weighted models, which differ in alternative geometries.",
        parent="fm2.1",
        recipe="ucerf3",
        author="Dawson (2013)",
        reference="dawson2013",
        load=partial(models_ucerf.read_ucerf3, model=number),
        limits=limits.of_ucerf3,
        errata=(NORTH_COAST,),
        mix="ucerf3",
        has_field_data=True,
    )


# In the order of loading, so a parent comes before its children.
MODELS = (
    PublishedModel(
        slug="1996",
        name="1996 DMG and USGS model",
        description="The first statewide hazard model. Its background grid leaves out the Basin and Range, "
        "so hazard in eastern California is low.",
        recipe="1996",
        author="Petersen and others (1996)",
        reference="petersen1996",
        load=model_1996.read,
        limits=limits.of_1996,
    ),
    PublishedModel(
        slug="2002",
        name="2002 CGS and USGS model",
        description="The revision of the 1996 model for the 2002 national hazard maps.",
        parent="1996",
        recipe="2002",
        author="Cao and others (2003)",
        reference="cao2003",
        load=model_2002.read,
        limits=limits.of_2002,
    ),
    PublishedModel(
        slug="fm2.1",
        name="UCERF2 fault model 2.1",
        description="The fault parameters of the 2007 working group. It has no sources, and so no hazard.",
        parent="2002",
        recipe="",
        author="Wills and others (2008)",
        reference="wills2008",
        load=models_ucerf.read_ucerf2,
    ),
    _ucerf3("3.1"),
    _ucerf3("3.2"),
    PublishedModel(
        slug="anderson-1979",
        name="Anderson (1979), southern California",
        description="Seismicity from slip rates. It has lengths and no traces, so it gives rates but no map.",
        recipe=RATES_ONLY,
        author="Anderson (1979)",
        reference="anderson1979",
        load=model_1979.read,
    ),
)

# A model is stored as changes to its parent, so each is read once for as long as its archives are open.
_cache: WeakKeyDictionary[Archives, dict[str, ModelData]] = WeakKeyDictionary()


def find(slug: str) -> PublishedModel:
    models = {model.slug: model for model in MODELS}
    if slug not in models:
        raise Refusal(f"There is no published model {slug!r}. {nearest(slug, models)}")
    return models[slug]


def mixes() -> dict[str, tuple[str, ...]]:
    """The slugs of the models in each mix."""
    return {
        one.mix: tuple(model.slug for model in MODELS if model.mix == one.mix) for one in MODELS if one.mix
    }


def members(name: str) -> tuple[str, ...]:
    """The models of a mix. Any other name stands for itself."""
    return mixes().get(name.strip().lower(), (name,))


def hazard_names() -> list[str]:
    """The models that give ground motion, with each mix in place of its members."""
    return list(dict.fromkeys(one.mix or one.slug for one in MODELS if one.recipe not in ("", RATES_ONLY)))


def read(slug: str, archives: Archives) -> ModelData:
    model, cached = find(slug), _cache.setdefault(archives, {})
    if slug not in cached:
        cached[slug] = model.load(archives, _as_loaded(model.parent, archives))
    return cached[slug]


def state(slug: str, archives: Archives, before: Erratum | None = None) -> State:
    """What a model holds or inherits, with all its errata or with those released `before` one."""
    found = _as_loaded(slug, archives)
    for earlier in takewhile(lambda each: each is not before, find(slug).errata):
        found = found.after([earlier.change(archives, found)])
    return found


def _as_loaded(slug: str | None, archives: Archives) -> State:
    """Without errata, since a model does not inherit those of its parent."""
    if slug is None:
        return State()
    parent = _as_loaded(find(slug).parent, archives)
    return replace(parent, parent=parent).after(read(slug, archives).changes)
