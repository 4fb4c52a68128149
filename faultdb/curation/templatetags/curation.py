from django import template

register = template.Library()
MAX_LISTED = 6


@register.filter
def parameter(value: object) -> str:
    """A source's parameter, which may be any JSON, in a few words."""
    match value:
        case None:
            return "–"
        case bool():
            return "yes" if value else "no"
        case float():
            return f"{value:.6g}"
        case dict():
            return ", ".join(f"{name} {parameter(inner)}" for name, inner in value.items())
        case [[int() | float(), *_], *_]:
            return f"{len(value)} points"
        case [list() | dict(), *_]:
            return f"{len(value)} entries"
        case list():
            more = f" and {len(value) - MAX_LISTED} more" if len(value) > MAX_LISTED else ""
            return ", ".join(map(parameter, value[:MAX_LISTED])) + more
    return str(value)
