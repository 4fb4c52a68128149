"""A row's sense of slip, rake, dip and dip direction: where a misreading is hardest to see afterwards."""

import re

from faultdb.domain.last_events import with_trace_reversed
from faultdb.domain.records import Origin
from faultdb.domain.senses import compass_azimuth, in_words, rake_of, stated_rakes
from faultdb.domain.traces import angle_between, right_hand_azimuth, runs_backwards
from faultdb.domain.values import within_one_turn
from faultdb.formats.reading.cells import Estimate, is_unknown, tidy
from faultdb.formats.reading.fields import Fields
from faultdb.formats.reading.notes import warning
from faultdb.formats.reading.words import R_L, VERTICAL, fitted, spelled_out, written_dip

NEAR_STRIKE = 15  # degrees; a compass word is good to 22.5
NO_ONE_SIDE = re.compile(r"(?i)(sub|near)[ -]?vert|var(iable|ies|ious)|both|cent(er|re)|c$")
FROM_STYLE = "The rake is derived from the sense of slip."


def style_of(fields: Fields) -> str:
    senses = [text for part in ("style", "second_sense") if not is_unknown(text := fields.short_text(part))]
    written, spelled = "-".join(senses), "-".join(map(spelled_out, senses))
    style = in_words(re.sub(r"(?i)\br\b", "dextral", spelled) if fields.layout.r_is_right else spelled)
    if style != written:
        fields.derive("style", f"The style '{written}' was read as {style}.", written)
    if doubtful := next(filter(None, map(R_L.search, senses)), None):
        text = (
            f"'{doubtful[0]}' was read as right-lateral, a rake of 180. It may also mean reverse and "
            "left-lateral; if so, write reverse-sinistral, or give the rake."
        )
        fields.notes.append(warning("R-L read as right-lateral", text))
    return fitted(style)


def take_style(fields: Fields) -> None:
    if fields.has("style"):
        fields.values["style"] = (fields.text("style") if fields.is_own else style_of(fields)) or None


def _with_range(fields: Fields, name: str, found: Estimate) -> Estimate:
    """Bounds are no fields of a section, so they are kept with it."""
    if found.low is not None or found.high is not None:
        fields.keep(name)
    elif found.best is None:
        found = Estimate(None, fields.number(f"{name}_min").best, fields.number(f"{name}_max").best)
    return found


def take_rake(fields: Fields) -> None:
    style, is_turned = fields.values.get("style") or "", fields.layout.rake == "new-zealand"
    # New Zealand's later files write sinistral as 0, and its earlier ones write dextral as 360.
    is_zero_unknown = fields.layout.convention.either_rake and (is_turned or 0 not in stated_rakes(style))
    found = _with_range(fields, "rake", fields.number("rake", zero_is_unknown=is_zero_unknown))
    is_turned = is_turned and "rake" not in fields.origins
    if (written := fields.best("rake", found)) is not None:
        rake = written - 180 if is_turned else written
        rake = within_one_turn("rake", rake + 360 if -360 <= rake < -180 else rake)
        fields.values["rake"] = rake = rake if rake == written else tidy(rake)
        if rake != written:
            fields.derive("rake", f"Rake {written:g} is {rake:g} by Aki and Richards.", f"{written:g}")
        return
    if fields.has("rake"):
        fields.values["rake"] = None
    is_blank = is_unknown(fields.written("rake")) and found.low is None
    if is_blank and not fields.is_own and (implied := rake_of(style)) is not None:
        fields.values["rake"], fields.origins["rake"] = implied, Origin("derived", FROM_STYLE, style)
        fields.notes.append(f"The rake is {implied:g}, from the sense of slip '{style}'.")
    elif stated_rakes(style):
        fields.notes.append("With no rake, hazard follows the sense of slip in style.")


def check_sense(fields: Fields) -> None:
    style = fields.values.get("style")
    if style and fields.values.get("rake") is None and not (stated_rakes(style) or fields.is_own):
        text = (
            f"Its sense of slip, '{style[:60]}', gives no rake. Write dextral, sinistral, reverse or normal, "
            "or give the rake."
        )
        fields.notes.append(warning("Sense of slip not read", text))


def take_dip(fields: Fields) -> str:
    """Returns the direction that stands in the dip's own cell, as in `60 NE`."""
    cell = fields.written("dip")
    is_text = isinstance(cell, str) and len(cell) < 100 and not is_unknown(cell)
    parts = written_dip(str(cell)) if is_text else None
    dip = fields.best(
        "dip", _with_range(fields, "dip", fields.number("dip", parts.figure if parts else None))
    )
    if parts and parts.has_words:
        fields.keep("dip")
        if dip is None:
            text = (
                f"The dip is given as '{fields.text('dip')}', which is no angle, so it stays empty and "
                "hazard takes the usual dip for its sense of slip. Write degrees, or --assume dip=DEGREES."
            )
            fields.notes.append(warning(f"Dip given as '{fields.text('dip').lower()}'", text))
    if dip == 90 and fields.text("style").casefold() == "r" and not fields.layout.r_is_right:
        text = "'R' was read as reverse, though the fault is vertical. If it is right-lateral, write RL."
        fields.notes.append(warning("R read as reverse", text))
    if fields.has("dip") or dip is not None:
        fields.values["dip"] = dip
    return parts.side if parts else ""


def _azimuth(fields: Fields, word: str) -> float | None:
    dip, sides = fields.values.get("dip"), re.split(r"\s*(?:[;,/&]| and | or )\s*", word)
    if word.casefold() in VERTICAL:
        if dip is None:
            fields.values["dip"] = 90.0
            fields.derive("dip", "The dip is 90, since its direction is given as vertical.")
        elif dip != 90:
            fields.notes.append(f"The dip direction is '{word}', yet the dip is {dip:g}; the dip was kept.")
        return None
    if (azimuth := compass_azimuth(word)) is not None:
        fields.origins.setdefault("dip_azimuth", Origin("derived", "From a compass word.", word))
        return azimuth
    is_list = all(compass_azimuth(side) is not None or side.casefold() in VERTICAL for side in sides)
    if is_list or NO_ONE_SIDE.match(word):
        fields.notes.append(f"The dip direction '{word}' names no one side, so dip_azimuth stays empty.")
        fields.keep("dip_azimuth")
        return None
    if word[:1].isalpha() and not is_unknown(word):
        if (parts := written_dip(word[:100])) and not parts.figure:  # `steeply to the NE`
            fields.keep("dip_azimuth")
            return _azimuth(fields, parts.side or "variable")
        fields.refuse("dip_azimuth", word, "it must be degrees from north, or a compass word such as NE")
        return None
    if (azimuth := fields.best("dip_azimuth", fields.number("dip_azimuth"))) is None:
        return None
    if 360 < azimuth <= 450 and fields.layout.convention.strike_plus_90:
        fields.derive("dip_azimuth", f"Dip direction {azimuth:g} is {azimuth - 360:g}.", f"{azimuth:g}")
        return tidy(azimuth - 360)
    return within_one_turn("dip_azimuth", azimuth)


def take_dip_direction(fields: Fields, beside_dip: str) -> None:
    """Set the azimuth, and turn the trace so that the plane dips to its right."""
    azimuth, word = None, fields.text("dip_azimuth")
    if fields.has("dip_azimuth") or beside_dip:
        word = beside_dip if beside_dip and is_unknown(word) else word
        azimuth = fields.values["dip_azimuth"] = _azimuth(fields, word)
    trace, because = fields.values.get("trace"), ""
    if fields.values.get("dip") == 90 or not trace or any(abs(lat) > 90 for _, lat in trace):
        return
    if azimuth is None and (strike := fields.number("strike").best) is not None:
        azimuth, because = (strike + 90) % 360, f", to the right of its strike of {strike:g}°"
    if azimuth is None:
        return
    if abs(angle_between(right_hand_azimuth(trace), azimuth) - 90) < NEAR_STRIKE:
        fields.notes.append(
            f"The dip direction {azimuth:g}° lies nearly along the trace. Check the side that it dips to."
        )
    if runs_backwards(trace, azimuth):
        fields.values |= with_trace_reversed(fields.values)
        fields.notes.append(f"The trace was reversed, so that the plane dips towards {azimuth:g}°{because}.")
