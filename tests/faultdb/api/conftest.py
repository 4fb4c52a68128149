import json

import pytest
from django.test import Client

from faultdb.api.tokens import create_token
from faultdb.faults.selectors.sections import find_revision
from faultdb.faults.selectors.states import find_state
from faultdb.products.areas import Area
from faultdb.products.hazard_models import HazardModel
from faultdb.products.specs import Spec
from faultdb.runs.services import finish_run, start_run


class Api:
    """A client of /api/v1/. Each call names the status that it expects, and returns the JSON."""

    def __init__(self, secret=None):
        self.headers = {"Authorization": f"Bearer {secret}"} if secret else {}

    def send(self, method, path, body=None, **headers):
        url = path if path.startswith("http") else f"/api/v1/{path}"
        headers = self.headers | {name.replace("_", "-"): value for name, value in headers.items()}
        if isinstance(body, dict) and "file" in body:
            self.response = Client().post(url, body, headers=headers)
        else:
            data = body if isinstance(body, str) else "" if body is None else json.dumps(body)
            self.response = Client().generic(method, url, data, "application/json", headers=headers)
        return self.response

    def __call__(self, method, path, body=None, status=200, **headers):
        response = self.send(method, path, body, **headers)
        assert response.status_code == status, response.content[:1000]
        return response.json()

    def get(self, path, status=200):
        return self("GET", path, status=status)

    def etag(self, path):
        self.get(path)
        return self.response["ETag"]


def selection(*sections):
    """The body that retires or joins these sections of `draft`, as they now are."""
    based_on = [find_revision(find_state("draft"), section).pk for section in sections]
    return {"sections": list(sections), "based_on": based_on, "reason": "Why."}


def splitting(section):
    (based_on,) = selection(section)["based_on"]
    return {"section": section, "based_on": based_on, "at": [-118.1, 34.125], "reason": "Why."}


@pytest.fixture
def api(db):
    return Api()


@pytest.fixture
def api_as(user_with):
    return lambda *roles: Api(create_token(user_with(*roles), "test")[1])


@pytest.fixture
def curator(api_as):
    return api_as("Curators")


@pytest.fixture
def queued_run(db, author):
    return start_run(HazardModel.find("1996"), Spec(Area(0.1, (-118.2, 34.0, -118.0, 34.1))), author=author)


@pytest.fixture
def done_run(db, author):
    run = start_run(HazardModel.find("1996"), Spec(Area(0.1, (-118.3, 34.0, -118.1, 34.1))), author=author)
    finish_run(run)
    return run
