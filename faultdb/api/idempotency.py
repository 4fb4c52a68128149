"""The header `Idempotency-Key`, as in the IETF's draft of that name."""

import hashlib
import json
import re
from collections.abc import Callable
from contextlib import suppress

from django.db import transaction
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from faultdb.api.content import JSONRenderer
from faultdb.api.exceptions import ApiError
from faultdb.domain.records import Document
from faultdb.runs.idempotency import KeyReused, UnderWay, digest, form_content, once

HEADER, REPLAYED = "Idempotency-Key", "Idempotent-Replayed"
KEY = "[!-~]{1,255}"
KEPT_HEADERS = ("ETag", "Location")
WAIT_SECONDS = 5  # a web thread is held meanwhile


def _refused(status: int, cause: str) -> ApiError:
    return ApiError(status, f"{HEADER}: {cause}", {HEADER: [cause]})


def _key(request: Request) -> str:
    """The draft puts it in quotes, and most clients do not."""
    key = re.sub(r'^"(.*)"$', r"\1", request.headers[HEADER].strip())
    if not re.fullmatch(KEY, key):
        raise _refused(400, "It must be 1 to 255 ASCII characters with no space, such as a UUID.")
    return key


def _content(request: Request) -> str:
    """JSON that differs only in its spacing, or in the order of its keys, is the same body."""
    if isinstance(request.parsers[0], MultiPartParser):
        return form_content(request)
    with suppress(ValueError, RecursionError):
        return digest(json.dumps(json.loads(request.body), sort_keys=True))
    return hashlib.sha256(request.body).hexdigest()


def _stored(response: Response) -> Document:
    headers = {name: response[name] for name in KEPT_HEADERS if name in response}
    data = json.loads(JSONRenderer().render(response.data))
    return {"data": data, "status": response.status_code, "headers": headers}


def answer_once(request: Request, answer: Callable[[], Response]) -> Response:
    """A refusal is not kept, so a corrected request may have the same key."""
    key = _key(request)
    try:
        with once(request, key, _content(request), wait=WAIT_SECONDS) as attempt:
            if attempt.earlier:
                response = Response(**attempt.earlier)
                response[REPLAYED] = "true"
                return response
            response = answer()
            if response.status_code < 300:
                attempt.keep(lambda: _stored(response))
            elif response.status_code >= 500:
                transaction.set_rollback(True)
        return response
    except KeyReused as refusal:
        raise _refused(422, f"{refusal} Give each write a new one.") from None
    except UnderWay as refusal:
        error = _refused(409, f"{refusal} Send it again for the reply.")
        error.wait = 1  # which becomes Retry-After
        raise error from None
