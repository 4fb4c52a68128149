"""Reading what an address asks for."""

from collections.abc import Collection
from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest

from faultdb.errors import Refusal
from faultdb.formats.sites import Site
from faultdb.products.sites import parse_numbers, parse_site

PROBABILITIES = (10, 2)
YEARS = 50
IMTS = ("PGA", "SA0.1", "SA0.2", "SA0.3", "SA0.5", "SA1.0", "SA2.0", "SA3.0")


def given(request: HttpRequest, name: str) -> str:
    return request.GET.get(name, "").replace("\x00", "").strip()


def numbers(name: str, text: str, count: int) -> tuple[float, ...]:
    return parse_numbers(text, name, "a number" if count == 1 else f"{count} numbers", count, free_text=True)


def optional_number(request: HttpRequest, name: str) -> float | None:
    return numbers(name, text, 1)[0] if (text := given(request, name)) else None


def number(request: HttpRequest, name: str, default: float) -> float:
    return default if (value := optional_number(request, name)) is None else value


def choice(request: HttpRequest, name: str, choices: Collection[str]) -> str:
    """The first of the choices, unless another is asked for."""
    chosen = given(request, name) or next(iter(choices))
    if chosen not in choices:
        raise Refusal(f"{name} is '{chosen}'; it must be one of {', '.join(filter(None, choices))}.")
    return chosen


def place(request: HttpRequest, name: str) -> Site:
    """A town's name, or a longitude and a latitude."""
    if not (text := given(request, name)):
        raise Refusal(f"Give {name} as a town, or as a longitude and a latitude such as -118.15,34.15.")
    return parse_site(text, name, "2 numbers", free_text=True)


def page(request: HttpRequest, rows: Any, size: int = 50) -> Page[Any]:
    return Paginator(rows, size).get_page(request.GET.get("page"))
