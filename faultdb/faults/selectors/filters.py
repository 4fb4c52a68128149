"""Narrowing and ordering a list of sections, the same way on every page."""

from django.contrib.gis.db.models.functions import Length
from django.db.models import Exists, F, Func, OuterRef, Q, QuerySet, TextField, Value

from faultdb.faults.models import Revision

_DIP_SLIP = {"reverse": Q(rake__range=(45, 135)), "normal": Q(rake__range=(-135, -45))}
MECHANISMS = {
    "strike-slip": Q(rake__isnull=False) & ~_DIP_SLIP["reverse"] & ~_DIP_SLIP["normal"],
    **_DIP_SLIP,
}
ORDERINGS = ("name", "slip_rate", "slip_rate_rank", "dip", "rake", "lower_depth", "length", "magnitude")


def named(rows: QuerySet[Revision], search: str) -> QuerySet[Revision]:
    """The sections that hold every word in their slug or in some name that they have had."""
    names = Revision.objects.filter(section=OuterRef("section")).alias(
        other_names=Func("aliases", Value(" "), function="array_to_string", output_field=TextField())
    )
    for word in search.replace("\x00", "").split()[:10]:
        once_named = Exists(names.filter(Q(name__icontains=word) | Q(other_names__icontains=word)))
        rows = rows.filter(Q(section__slug__icontains=word) | once_named)
    return rows


def ordered(rows: QuerySet[Revision], ordering: str) -> QuerySet[Revision]:
    """By one of ORDERINGS, descending after a minus sign. Unknown values come last either way."""
    field = ordering.removeprefix("-")
    if field not in ORDERINGS:
        return rows
    key = Length("trace") if field == "length" else F(field)
    direction = key.desc if ordering.startswith("-") else key.asc
    return rows.order_by(direction(nulls_last=True), "section__slug")
