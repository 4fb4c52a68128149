"""Finding a section or a source by a name, as it is stored or as a paper prints it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from faultdb.domain.values import name_key
from hazard.memory import cached_by_name

# The 1996 table follows each name with its sense of slip and dip, as in "Raymond (ll-r-o, 75 N)".
SENSE = re.compile(r" ?\((?:rl|ll|r|n)(?:[-,.][^()]*)?\)$")
JOINS = re.compile(r" to |[-–., ]")


class Named(NamedTuple):
    slug: str
    name: str
    aliases: Sequence[str] = ()
    style: str | None = None


@cached_by_name  # every lookup goes through every name
def printed_key(name: str) -> str:
    """A name without what differs from one printing to the next: spaces, dashes and a sense of slip."""
    return JOINS.sub("", SENSE.sub("", name_key(name)))


def namesakes(name: str, listed: Sequence[Named]) -> list[str]:
    """The slugs of all that have had a name, however it was printed. A sense of slip chooses among them."""
    wanted = printed_key(name)
    found = [one for one in listed if wanted in map(printed_key, (one.name, *one.aliases))]
    of_that_sense = [one for one in found if one.style and re.search(rf"\({re.escape(one.style)}[,)]", name)]
    return sorted({one.slug for one in of_that_sense or found})


def matching(name: str, listed: Sequence[Named]) -> list[str]:
    """The slugs that a name may mean: by slug, else by name, else by alias, else by another printing."""
    wanted = name_key(name)
    return sorted(
        {one.slug for one in listed if one.slug == wanted}
        or {one.slug for one in listed if name_key(one.name) == wanted}
        or {one.slug for one in listed if wanted in map(name_key, one.aliases)}
        or namesakes(name, listed)
    )


def every_name(listed: Sequence[Named]) -> list[str]:
    return [known for one in listed for known in (one.name, *one.aliases, one.slug)]
