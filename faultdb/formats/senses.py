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
_WINDS = {"NORTH": "N", "EAST": "E", "SOUTH": "S", "WEST": "W"}
_CODES = {
    **dict.fromkeys(("d", "rlss"), "dextral"),
    **dict.fromkeys(("s", "llss"), "sinistral"),
    **dict.fromkeys(("t", "tf"), "thrust"),
    "nf": "normal",
    "strikeslip": "strike-slip",
}


def compass_azimuth(text: str) -> float | None:
    """Degrees for `NE`, `north-east` or `Northeast`; None for anything else."""
    point = re.sub(r"[\s._-]", "", text.upper())
    return COMPASS.get(re.sub("|".join(_WINDS), lambda wind: _WINDS[wind[0]], point))


def in_words(style: str) -> str:
    """A style with the codes that the recipes do not know, such as `RLSS`, spelled out."""
    return re.sub(r"[^\W\d_]+", lambda word: _CODES.get(word[0].lower(), word[0]), style)


def stated_rakes(style: str) -> list[float]:
    """The pure rakes that a style such as `ll-r-o` names. Strike slip of no stated sense gives both."""
    words = re.findall(r"[a-z]+", in_words(style).lower())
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
