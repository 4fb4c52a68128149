"""Every list comes in pages."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from faultdb.api.endpoints import Endpoint
from faultdb.api.inputs import Input


def paged(default: int, most: int) -> Any:
    class Paged(Input):
        limit = serializers.IntegerField(
            min_value=1, max_value=most, default=default, help_text="Items a page."
        )
        offset = serializers.IntegerField(min_value=0, max_value=10**9, default=0, help_text="Items to skip.")

    return Paged


Paged: Any = paged(default=100, most=1000)


def page(
    view: Endpoint, rows: Any, document: Callable[[Any], Any] = dict, *, url: str = "", key: str = "results"
) -> dict[str, Any]:
    """With a `url` that names a fixed state, following `next` stays in it while a draft is edited."""
    limit, offset = view.query["limit"], view.query["offset"]
    count = rows.count() if isinstance(rows, QuerySet) else len(rows)

    def link(start: int) -> str:
        query = view.request.query_params.copy()
        query["offset"] = str(start)
        return f"{url or view.request.build_absolute_uri(view.request.path)}?{query.urlencode(safe=',')}"

    return {
        "count": count,
        "next": link(offset + limit) if offset + limit < count else None,
        "previous": link(max(offset - limit, 0)) if offset else None,
        key: [document(row) for row in rows[offset : offset + limit]],
    }
