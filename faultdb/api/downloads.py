"""Answers that are files."""

from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from drf_spectacular.types import OpenApiTypes


def file_answers(media_types: Mapping[str, str]) -> dict[Any, Any]:
    return {(200, media_type): OpenApiTypes.BINARY for media_type in media_types.values()}


def download(name: str, media_type: str, write: Callable[[Path], object]) -> HttpResponse:
    with TemporaryDirectory() as folder:
        write(path := Path(folder, name))
        headers = {"Content-Disposition": content_disposition_header(True, name)}
        return HttpResponse(path.read_bytes(), media_type, headers=headers)
