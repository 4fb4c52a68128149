"""The words of the field for a sense of slip and for a direction."""

import re

# Rake by Aki and Richards' convention.
SENSES = {
    180.0: ("rl", "rlss", "dextral", "right", "d"),
    0.0: ("ll", "llss", "sinistral", "left", "s"),
    90.0: ("r", "reverse", "thrust", "t"),
    -90.0: ("n", "normal"),
}
_RAKE_OF_WORD = {word: rake for rake, words in SENSES.items() for word in words}
_POINTS = ["N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"]
COMPASS = {point: 22.5 * index for index, point in enumerate(_POINTS)}


def stated_rakes(style: str) -> list[float]:
    """The pure rakes that a style such as `ll-r-o` names. Strike slip of no stated sense gives both."""
    words = re.findall(r"[a-z]+", style.lower())
    rakes = [_RAKE_OF_WORD[word] for word in words if word in _RAKE_OF_WORD]
    if not {0.0, 180.0} & set(rakes) and {"ss", "strike"} & set(words):
        rakes += [0.0, 180.0]
    return rakes


def mechanism(rake: float | None) -> str | None:
    if rake is None:
        return None
    if 45 <= abs(rake) <= 135:
        return "reverse" if rake > 0 else "normal"
    return "strike-slip"
