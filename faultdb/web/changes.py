"""How the pages say what changed."""

from collections.abc import Mapping

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from faultdb.domain.fields import UNITS
from faultdb.domain.traces import TraceChange
from faultdb.domain.values import as_text

# A link of lineage as its predecessor and as its successor would say it.
LINK_WORDS = {
    "split": ("Split into", "Split from"),
    "merged": ("Merged into", "Merged from"),
    "replaced": ("Replaced by", "Replaces"),
    "alternative": ("An alternative to", "An alternative to"),
    "renamed": ("Renamed", "Renamed"),
}


def changed_values(
    fields: Mapping[str, tuple[object, object]], trace: TraceChange | None = None
) -> SafeString:
    """Not a template, which would take several times as long over hundreds of sections."""

    def sides(field: str, old: object, new: object) -> list[str]:
        if field == "trace" and trace:
            return str(trace).split(" → ")
        unit = UNITS.get(field, "") and f" {UNITS[field]}".replace(" degrees", "°")
        return [as_text(field, old), as_text(field, new) + unit]

    words = {field: field.replace("_", " ") for field in fields}
    given = (
        (words[field], *sides(field, old, new)) for field, (old, new) in fields.items() if new is not None
    )
    dropped = ", ".join(words[field] for field, (_, new) in fields.items() if new is None)
    return format_html_join("", "<div>{} {} → <b>{}</b></div>", given) + (
        format_html('<div class="quiet">No longer given: {}</div>', dropped) if dropped else SafeString()
    )
