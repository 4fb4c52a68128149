"""The three styles of faulting that the 1996 and 2002 recipes know, each named by its rake."""

import re

from hazard.gmm.base import is_normal, is_reverse
from hazard.records import Section

STRIKE_SLIP, REVERSE, NORMAL = 0.0, 90.0, -90.0
NAMES = {STRIKE_SLIP: "strike-slip", REVERSE: "reverse", NORMAL: "normal"}
WORDS = {
    **dict.fromkeys(("ss", "rl", "ll", "strike", "right", "left", "dextral", "sinistral"), STRIKE_SLIP),
    **dict.fromkeys(("r", "reverse", "thrust"), REVERSE),
    **dict.fromkeys(("n", "normal"), NORMAL),
}


def style_of_rake(rake: float) -> float:
    rake = (rake + 180) % 360 - 180
    return REVERSE if is_reverse(rake) else NORMAL if is_normal(rake) else STRIKE_SLIP


def style_of(section: Section) -> float | None:
    """Return the style by the rake, or failing that by the first sense of slip that `style` names."""
    if section.rake is not None:
        return style_of_rake(section.rake)
    words = re.findall("[a-z]+", (section.style or "").lower())
    return next((WORDS[word] for word in words if word in WORDS), None)


def edited_style(published: float, baseline: Section, now: Section) -> float:
    """Return a source's style over one section: the section's, once an edit has taken that into another."""
    style = style_of(now)
    return published if style is None or style == style_of(baseline) else style


def rake_of(section: Section) -> float | None:
    """Return the rake, or failing that that of the sense of slip. Plain strike-slip is right-lateral."""
    style = style_of(section)
    if section.rake is not None or style != STRIKE_SLIP:
        return style if section.rake is None else section.rake
    return 0.0 if re.search(r"\b(ll|left|sinistral)\b", (section.style or "").lower()) else 180.0
