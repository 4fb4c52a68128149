"""The published models, by slug."""

from faultdb.errors import Refusal, nearest
from faultdb.published import model_1996
from faultdb.published.archives import Archives
from faultdb.published.records import PublishedModel

SLUGS = ("1996",)


def read(slug: str, archives: Archives) -> PublishedModel:
    if slug not in SLUGS:
        raise Refusal(f"There is no published model {slug!r}. {nearest(slug, SLUGS)}")
    return model_1996.read(archives)
