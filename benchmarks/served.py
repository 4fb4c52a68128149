"""A served installation on a throw-away home, and the people who use it."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import requests

from tests.installation import Installation, Site


@contextmanager
def new_installation(**variables: str) -> Iterator[Installation]:
    with tempfile.TemporaryDirectory(prefix="faultdb-") as folder:
        yield Installation(Path(folder) / "home", **variables)


class Curator:
    """Someone signed in to the admin, who sends the forms that a browser would."""

    def __init__(self, site: Site) -> None:
        self.url, self.session = site.url + "admin/", requests.Session()
        self.session.get(self.url + "login/").raise_for_status()
        self.post("login/", username="admin", password=site.password)

    def post(self, path: str, **fields: object) -> requests.Response:
        """A form that was accepted answers with a redirect."""
        fields["csrfmiddlewaretoken"] = self.session.cookies["csrftoken"]
        response = self.session.post(self.url + path, fields, allow_redirects=False)
        if response.status_code != 302:
            raise RuntimeError(f"{path} was not saved: status {response.status_code}")
        return response

    def open_section(self, draft: str, section: str) -> str:
        """Return the revision that the edit form opens on."""
        form = self.session.get(f"{self.url}versions/{draft}/sections/{section}/")
        form.raise_for_status()
        return re.findall(r'name="based_on" value="(\d+)"', form.text)[0]

    def save(self, draft: str, section: str, based_on: str, slip_rate: float) -> requests.Response:
        path = f"versions/{draft}/sections/{section}/"
        return self.post(path, based_on=based_on, slip_rate=slip_rate, reason="A benchmark")
