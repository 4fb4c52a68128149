from rest_framework import pagination
from rest_framework.request import Request
from rest_framework.serializers import IntegerField


class Pagination(pagination.LimitOffsetPagination):
    """The view validates `limit` and `offset`, since DRF would silently replace a bad one."""

    default_limit, max_limit = 100, 1000
    base_url = ""  # of the links, where it is not the request's own

    def get_query_fields(self) -> dict[str, IntegerField]:
        return {
            "limit": IntegerField(
                min_value=1, max_value=self.max_limit, default=self.default_limit, help_text="Items a page."
            ),
            "offset": IntegerField(min_value=0, max_value=10**9, default=0, help_text="Items to skip."),
        }

    def get_limit(self, request: Request) -> int:
        return request.parser_context["view"].query["limit"]

    def get_offset(self, request: Request) -> int:
        return request.parser_context["view"].query["offset"]

    def get_next_link(self) -> str | None:
        return self._link(self.offset + self.limit) if self.offset + self.limit < self.count else None

    def get_previous_link(self) -> str | None:
        return self._link(max(self.offset - self.limit, 0)) if self.offset else None

    def _link(self, offset: int) -> str:
        query = self.request.query_params.copy()
        query["offset"] = str(offset)
        url = self.base_url or self.request.build_absolute_uri(self.request.path)
        return f"{url}?{query.urlencode(safe=',')}"

    def get_paginated_response_schema(self, schema: object) -> dict[str, object]:
        link = {"type": "string", "nullable": True}
        properties = {"count": {"type": "integer"}, "next": link, "previous": link, "results": schema}
        return {"type": "object", "properties": properties, "required": list(properties)}


class RunPagination(Pagination):
    default_limit, max_limit = 20, 100


class ResultPagination(Pagination):
    default_limit, max_limit = 10_000, 100_000
