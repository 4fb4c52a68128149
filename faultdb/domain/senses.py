"""The words of the field for a sense of slip and for a direction."""

import re

from faultdb.domain.traces import angle_between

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
    **dict.fromkeys(("t", "tf"), "thrust"),
    **dict.fromkeys(("nf", "normale", "extensional"), "normal"),
    **dict.fromkeys(("rev", "rv", "inverse", "inversa", "compressional", "contractional"), "reverse"),
    **dict.fromkeys(("d", "rlss", "dex", "dextre", "rightlateral"), "dextral"),
    **dict.fromkeys(("s", "llss", "l", "sin", "senestre", "leftlateral"), "sinistral"),
    "strikeslip": "strike-slip",
}
OBLIQUITY = 22.5  # degrees from a main sense towards a second: the middle of what leaves it the main one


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


def fits_style(rake: float, style: str) -> bool:
    return any(angle_between(rake, pure) <= 45 for pure in stated_rakes(style))


def rake_of(style: str) -> float | None:
    """The rake that a style implies, main sense first. Strike slip of no stated sense implies none."""
    words = re.findall(r"[a-z]+", in_words(style).lower())
    rakes = list(dict.fromkeys(stated_rakes(style)))
    if not 0 < len(rakes) < 3 or {"not", "or", "non"} & set(words) or abs(rakes[0] - rakes[-1]) == 180:
        return None
    turn = (rakes[-1] - rakes[0] + 180) % 360 - 180
    return 180 - (180 - rakes[0] - OBLIQUITY * turn / 90) % 360


def mechanism(rake: float | None) -> str | None:
    if rake is None:
        return None
    if 45 <= abs(rake) <= 135:
        return "reverse" if rake > 0 else "normal"
    return "strike-slip"
