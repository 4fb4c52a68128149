from datetime import timedelta

from django import forms
from django.contrib.auth.forms import AuthenticationForm

from faultdb.runs.throttle import client_address, count

WINDOW = timedelta(minutes=15)
# Counted by address, so that nobody can lock a user out from elsewhere.
FAILURES_PER_ACCOUNT, FAILURES_PER_ADDRESS = 10, 50


class LoginForm(AuthenticationForm):
    """Any active account may sign in. Attempts are counted first, so that parallel guesses count too."""

    def clean(self) -> dict[str, object]:
        address = f"login {client_address(self.request)}" if self.request else "login"
        limits = {address: FAILURES_PER_ADDRESS}
        limits[f"{address} {self.cleaned_data.get('username', '').casefold()}"] = FAILURES_PER_ACCOUNT
        if [key for key, limit in limits.items() if count(key, WINDOW) > limit]:
            raise forms.ValidationError("Too many failed attempts. Try again in 15 minutes.")
        cleaned = super().clean()
        if self.user_cache is not None:
            for key in limits:
                count(key, WINDOW, -1)
        return cleaned
