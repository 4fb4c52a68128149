from django import template

from faultdb.domain.fields import Value
from faultdb.domain.values import as_text
from faultdb.faults.models import Revision
from hazard.geo.traces import trace_length

register = template.Library()


@register.filter
def value(known: Value, field: str = "") -> str:
    """A section's value as people read it; a dash where it is unknown."""
    return "–" if known is None else as_text(field, known)


@register.filter
def length_km(revision: Revision) -> str:
    trace = revision.trace_points
    return f"{trace_length(trace):.1f}" if trace else "–"
