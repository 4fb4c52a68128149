"""Messages name a field as commands and the API do, like slip_rate. The admin's forms say "Slip rate"."""

import re

from django import template

from faultdb.domain.fields import DERIVED_FIELDS, SECTION_FIELDS
from faultdb.domain.study_sites import EDITABLE

register = template.Library()

OF_SOURCES = (
    "bin_width",
    "max_magnitude",
    "min_magnitude",
    "magnitude_shift",
    "moment_factor",
    "strain_rate",
    "deformation_model",
)
NAMES = "|".join({*SECTION_FIELDS, *DERIVED_FIELDS, *EDITABLE, *OF_SOURCES})
# What is quoted was typed by the user, and a name beside a dot or an equals sign is for a command.
QUOTED_OR_NAME = re.compile(rf"(?<!\w)'[^']*'|`[^`]*`|(?<![\w./=-])({NAMES})(?![\w/=-]|\.\w)")


@register.filter
def in_words(message: object) -> str:
    def worded(match: re.Match[str]) -> str:
        if not match[1]:
            return match[0]
        words = match[1].replace("_", " ")
        return words.capitalize() if re.search(r"(^|\. )$", match.string[: match.start()]) else words

    return QUOTED_OR_NAME.sub(worded, str(message))
