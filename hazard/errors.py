"""The one error that the engine raises on purpose."""

from collections.abc import Iterable


class HazardError(ValueError):
    """A model, a site or a setting that hazard cannot be computed for. The message names the cause."""


def known_name(name: object, known: Iterable[str], what: str) -> str:
    """Return the spelling in `known` of a name given in any letter case."""
    spellings = {each.lower(): each for each in known}
    try:
        return spellings[str(name).strip().lower()]
    except KeyError:
        raise HazardError(f"unknown {what} {name!r}; choose from {', '.join(spellings.values())}") from None
