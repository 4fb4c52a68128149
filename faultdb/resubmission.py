"""Makes every form safe to submit twice: by a double click, or by a reload after a lost reply.

Django masks the CSRF token anew each time that it serves a page, so the token tells one showing of a form
from another, in Django's own forms too. The same showing with the same values is a repeat. A form that was
saved answers with a redirect, and a repeat is sent to the same place.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import cast

from django.contrib import messages
from django.contrib.messages.storage.base import BaseStorage, Message
from django.contrib.messages.storage.cookie import MessageDecoder, MessageEncoder
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.middleware.csrf import CSRF_TOKEN_LENGTH
from django.shortcuts import render
from django.urls import reverse
from django.utils.deprecation import MiddlewareMixin
from django_htmx.http import HttpResponseClientRedirect

from faultdb.domain.records import Document
from faultdb.runs.idempotency import UnderWay, digest, form_content, once

WAIT_SECONDS = 30  # after a double click, the browser shows the answer to the second
SET_COOKIES = ("login", "logout")  # and a stored reply has none
OPEN_TO_ANYONE = ("password_reset", "password_reset_confirm")
SENT_BEFORE = "This form had already been sent, so nothing was saved a second time."


def repeat_goes_to(response: HttpResponse, address: str, warning: str) -> HttpResponse:
    """For a form whose answer, when it is saved, is a page that must not be stored."""
    told = json.dumps([Message(messages.WARNING, warning)], cls=MessageEncoder)
    vars(response)["to_repeat"] = {"address": address, "messages": told}
    return response


def _is_guarded(request: HttpRequest) -> bool:
    name = request.resolver_match.url_name if request.resolver_match else None
    return (
        # A script may send the cookie's shorter, unmasked token, which never changes.
        len(request.POST.get("csrfmiddlewaretoken", "")) == CSRF_TOKEN_LENGTH
        and "preview" not in request.GET  # it saves nothing, and is too slow to be one transaction
        and name not in SET_COOKIES
        and (request.user.is_authenticated or name in OPEN_TO_ANYONE)
    )


def _unshown(request: HttpRequest) -> list[Message]:
    storage = cast(BaseStorage, messages.get_messages(request))
    found = list(storage)
    storage.used = False  # or reading them would use them up
    return found


def _stored(request: HttpRequest, address: str) -> Document:
    return {"address": address, "messages": json.dumps(_unshown(request), cls=MessageEncoder)}


def _again(request: HttpRequest, reply: Document) -> HttpResponse:
    """The first reply's messages were in a cookie, which may have been lost with it."""
    if request.user.is_authenticated and request.path.startswith(reverse("admin:index")):
        unshown = _unshown(request)
        for message in [
            *json.loads(reply["messages"], cls=MessageDecoder),
            Message(messages.INFO, SENT_BEFORE),
        ]:
            if message not in unshown:
                messages.add_message(request, message.level, message.message)
    go_to = HttpResponseClientRedirect if "HX-Request" in request.headers else HttpResponseRedirect
    return go_to(reply["address"])


class SubmitOnce(MiddlewareMixin):
    """It calls the view, so it must be the last middleware."""

    def process_view(
        self,
        request: HttpRequest,
        view: Callable[..., HttpResponse],
        args: Sequence[object],
        kwargs: Mapping[str, object],
    ) -> HttpResponse | None:
        # The API is exempt from CSRF, reads its own bodies, and has `Idempotency-Key`.
        if request.method != "POST" or getattr(view, "csrf_exempt", False) or not _is_guarded(request):
            return None
        content = form_content(request)
        try:
            with once(
                request, digest(request.get_full_path(), content), content, wait=WAIT_SECONDS
            ) as attempt:
                if attempt.earlier:
                    return _again(request, attempt.earlier)
                response = view(request, *args, **kwargs)
                if reply := vars(response).get("to_repeat"):
                    attempt.keep(lambda: reply)
                elif address := response.get("Location") or response.get("HX-Redirect"):
                    attempt.keep(lambda: _stored(request, address))
            return response
        except UnderWay as refusal:
            cause = f"{refusal} Reload this page to see what came of it."
            return render(request, "web/refusal.html", {"refusal": cause}, status=409)
