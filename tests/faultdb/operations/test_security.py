from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.db.models import F
from kombu.exceptions import ContentDisallowed
from kombu.serialization import loads, prepare_accept_content

from faultdb.celery import app
from faultdb.runs.models import Tally
from tests.installation import Installation

PUBLIC = {"FAULTDB_PUBLIC_URL": "https://faults.example.org"}


def test_off_loopback_the_deployment_checks_are_clean(tmp_path):
    assert "no issues" in Installation(tmp_path / "a", **PUBLIC).run(
        "check", "--deploy", "--fail-level", "WARNING"
    )
    refused = Installation(tmp_path / "b").attempt("serve", "--host", "127.0.0.2")
    assert (refused.returncode, "FAULTDB_PUBLIC_URL" in refused.stderr) == (1, True)
    assert len({(tmp_path / home / "secret-key").read_text() for home in "ab"}) == 2


@pytest.mark.parametrize("path", ["/", "/admin/login/", "/static/faultdb/icon.svg"])
def test_every_answer_has_the_content_security_policy(db, client, path):
    policy = client.get(path).headers["Content-Security-Policy"]
    assert "default-src 'self'" in policy.split("; ")
    assert "script-src" not in policy


def test_failed_logins_are_throttled_for_a_while_and_only_at_their_address(db, client):
    User.objects.create_user("curator", password="right")

    def log_in(password, **request):
        client.logout()
        return client.post("/admin/login/", {"username": "curator", "password": password}, **request)

    assert [log_in("right").status_code for _ in range(12)] == [302] * 12
    assert not any("Too many" in log_in("wrong").text for _ in range(10))
    assert "Too many failed attempts" in log_in("right").text
    assert log_in("right", REMOTE_ADDR="127.0.0.2").status_code == 302
    Tally.objects.update(expires=F("expires") - timedelta(minutes=16))
    assert log_in("right").status_code == 302


def test_an_oversized_request_is_refused_unread(db, client):
    response = client.generic("POST", "/admin/login/", b"x", CONTENT_LENGTH=str(1 << 30))
    assert (response.status_code, "at most" in response.json()["error"]) == (413, True)
    assert response.json()["detail"] == response.json()["error"]


def test_celery_accepts_only_json():
    with pytest.raises(ContentDisallowed):
        loads(
            b"N.", "application/x-python-serialize", "binary", prepare_accept_content(app.conf.accept_content)
        )


def test_doctor_names_what_is_missing_and_loads_nothing(tmp_path):
    (tmp_path / "bare").mkdir()
    without_redis = Installation(tmp_path / "a", CELERY_BROKER_URL=f"redis+socket://{tmp_path}/none")
    without_redis.environment["FAULTDB_ARCHIVES"] = str(tmp_path / "bare")
    found = without_redis.attempt("doctor")
    assert (found.returncode, found.stderr) == (1, "faultdb: Not in order: broker, published models.\n")
    assert all(words in found.stdout for words in ("PostGIS 3", "check CELERY_BROKER_URL", "pip download"))
    assert without_redis.processes() == {}
