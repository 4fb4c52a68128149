import pytest
from django.contrib.auth.models import Group, User
from django.test import Client

from faultdb.api.tokens import create_token
from faultdb.faults.authors import Author


@pytest.fixture
def person(db):
    """Makes a client that is signed in to the pages and has a token for the API."""

    def make(name, *roles, **details):
        user = User.objects.create(username=name, **details)
        user.groups.set(Group.objects.filter(name__in=roles))
        client = Client(headers={"Authorization": f"Bearer {create_token(user, 'test')[1]}"})
        client.force_login(user)
        client.user, client.author = user, Author.of(user)
        return client

    return make


@pytest.fixture
def ana(person):
    return person("ana", "Curators")


@pytest.fixture
def ben(person):
    return person("ben", "Curators")


def post(client, route, body, status=200):
    response = client.post(f"/api/v1/versions/{route}", body, content_type="application/json")
    assert response.status_code == status, response.content
    return response.json()
