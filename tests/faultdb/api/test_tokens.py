import hashlib
import re

import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError
from django.urls import reverse

from faultdb.api.models import Token
from faultdb.api.tokens import create_token

FORK = {"slug": "mine", "parent": "1996"}


def test_the_command_makes_lists_and_revokes(faultdb, api, user_with):
    user_with("Curators")
    secret = faultdb("token", "create", "curators", "--name", "laptop").strip()
    (stored,) = Token.objects.values()
    assert stored["digest"] == hashlib.sha256(secret.encode()).hexdigest()
    assert secret[-20:] not in str(stored)
    api("POST", "versions/", FORK, 201, Authorization=f"Bearer {secret}")
    (listed,) = faultdb.json("token", "list")
    assert (listed["user"], listed["name"], listed["revoked"]) == ("curators", "laptop", None)
    assert listed["last_used"]
    faultdb("token", "revoke", listed["id"])
    assert "revoked" in api("GET", "versions/", status=401, Authorization=f"Bearer {secret}")["detail"]
    assert api.response["WWW-Authenticate"].startswith("Bearer")


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["create", "curator"], "Nearest: curators"),
        (["create"], "owner"),
        (["revoke", "9" * 30], "by its id"),
    ],
)
def test_the_command_refuses_plainly(faultdb, user_with, arguments, says):
    user_with("Curators")
    with pytest.raises(CommandError, match=says):
        faultdb("token", *arguments)


def test_a_token_follows_its_account(curator):
    User.objects.get(username="curators").groups.clear()
    curator("POST", "versions/", FORK, 403)
    User.objects.update(is_active=False)
    curator("POST", "versions/", FORK, 401)


def test_neither_the_stored_hash_nor_a_session_is_a_token(api, client, user_with):
    user = user_with("Curators")
    token, _ = create_token(user, "laptop")
    api("POST", "versions/", FORK, 401, Authorization=f"Bearer {token.digest}")
    client.force_login(user)
    assert client.post("/api/v1/versions/", FORK, "application/json").status_code == 401


def test_in_the_admin_each_has_their_own(client, api, user_with):
    others, _ = create_token(user_with("Reviewers"), "of another")
    client.force_login(user_with("Curators"))
    shown = client.post(reverse("admin:api_token_add"), {"name": "notebook"})
    assert "no-store" in shown["Cache-Control"]
    secret = re.search(r'value="(faultdb_[^"]+)"', shown.text)[1]
    api("POST", "versions/", FORK, 201, Authorization=f"Bearer {secret}")

    tokens = reverse("admin:api_token_changelist")
    listed = client.get(tokens).text
    assert "notebook" in listed
    assert secret not in listed
    assert "of another" not in listed
    client.post(tokens, {"action": "revoke", "_selected_action": [token.pk for token in Token.objects.all()]})
    assert list(Token.objects.filter(revoked=None)) == [others]
    api("GET", "versions/", status=401, Authorization=f"Bearer {secret}")


def test_an_account_with_tokens_can_be_deleted(admin_client, user_with):
    token, _ = create_token(user_with("Curators"), "laptop")
    assert admin_client.post(reverse("admin:api_token_delete", args=[token.pk])).status_code == 403
    admin_client.post(reverse("admin:auth_user_delete", args=[token.owner_id]), {"post": "yes"})
    assert not Token.objects.exists()
