"""Django's password reset, offered only where e-mail is set up."""

import hashlib
from collections.abc import Callable, Mapping
from datetime import timedelta
from functools import wraps

from django.conf import settings
from django.contrib import admin
from django.contrib.auth import views
from django.contrib.auth.forms import PasswordResetForm
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.template.loader import render_to_string
from django.urls import path

from faultdb.mail.outbox import post
from faultdb.runs.throttle import client_address, count

WINDOW = timedelta(hours=1)
REQUESTS_PER_CLIENT, LETTERS_PER_MAILBOX = 10, 3


class ResetForm(PasswordResetForm):
    def send_mail(
        self,
        subject_template_name: str,
        email_template_name: str,
        context: Mapping[str, object],
        from_email: str | None,
        to_email: str,
        html_email_template_name: str | None = None,
    ) -> None:
        """Through the outbox, and with the configured address in place of the one that the request named."""
        own = {"site": settings.FAULTDB_ADDRESS, "hours": settings.PASSWORD_RESET_TIMEOUT // 3600}
        # Past the bound the page answers as ever, or it would tell which addresses have an account.
        mailbox = hashlib.sha256(to_email.casefold().encode()).hexdigest()
        if count(f"reset mailbox {mailbox}", WINDOW) <= LETTERS_PER_MAILBOX:
            body = render_to_string(email_template_name, {**context, **own})
            post([to_email], "[faultdb] Reset your password", body)


class ResetView(views.PasswordResetView):
    form_class = ResetForm
    email_template_name = "mail/password_reset.txt"

    def form_valid(self, form: PasswordResetForm) -> HttpResponse:
        if count(f"reset {client_address(self.request)}", WINDOW) > REQUESTS_PER_CLIENT:
            form.add_error("email", "Too many resets have been asked for from here. Try again in an hour.")
            headers = {"Retry-After": WINDOW.seconds}
            return self.render_to_response(self.get_context_data(form=form), status=429, headers=headers)
        return super().form_valid(form)


def _where_mail_is_set_up(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    @wraps(view)
    def answer(request: HttpRequest, **arguments: str) -> HttpResponseBase:
        if not settings.FAULTDB_EMAIL:
            raise Http404
        return view(request, **arguments)

    return answer


HEADINGS = {"site_header": admin.site.site_header, "site_title": admin.site.site_title}
urlpatterns = [
    path(route, _where_mail_is_set_up(view.as_view(extra_context=HEADINGS)), name=name)
    for route, view, name in (
        ("", ResetView, "password_reset"),
        ("sent/", views.PasswordResetDoneView, "password_reset_done"),
        ("<uidb64>/<token>/", views.PasswordResetConfirmView, "password_reset_confirm"),
        ("done/", views.PasswordResetCompleteView, "password_reset_complete"),
    )
]
