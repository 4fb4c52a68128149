"""Each bad setting gets one line with the remedy."""

import os
import runpy
import signal

import pytest
from django.db import OperationalError, ProgrammingError, connection, connections
from django.db.migrations.recorder import MigrationRecorder

from faultdb.errors import Refusal
from faultdb.local import database, working_folder
from faultdb.local.backend import base
from faultdb.operations import doctor
from tests.installation import ROOT, Installation


@pytest.fixture
def settings_with(monkeypatch, tmp_path):
    def read(**variables):
        monkeypatch.chdir(tmp_path)
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(ROOT / "faultdb/settings.py")

    return read


@pytest.mark.parametrize(
    ("name", "value", "remedy"),
    [
        ("FAULTDB_HOME", "/dev/null/home", "a folder that this user may write"),
        ("FAULTDB_HOME", "~no-such-user/home", "full path"),
        ("FAULTDB_KEEP_DAYS", "9" * 5000, "a whole number"),
        ("FAULTDB_COMPUTATIONS_PER_MINUTE", "-1", "a whole number"),
        ("FAULTDB_BACKGROUND_WORK", "no", "0 for off"),
        ("FAULTDB_PUBLIC_URL", "https://[faults", "must be like https://"),
        ("FAULTDB_PUBLIC_URL", "https://faults.example.org:port", "must be like https://"),
        ("FAULTDB_TILE_URL", "https://[tiles/{z}/{x}/{y}", "must be like https://"),
        ("FAULTDB_TILE_URL", "https://tiles\n/{z}/{x}/{y}", "must be like https://"),
        ("FAULTDB_DOI_RESOLVER", "doi.org", "must be like https://"),
        ("FAULTDB_EMAIL_URL", "smtp://me:secret@[host", "must be like smtp"),
        ("DATABASE_URL", "postgres://me:secret@host:port/faults", "must be like postgres://"),
        ("DATABASE_URL", "postgres://me:secret/@host/faults", "percent-encoded"),
        ("DATABASE_URL", "postgres://me:secret@host", "a database's name"),
        ("DATABASE_URL", "postgres://me:secret@host/faults?pool=true", "Take it out"),
        ("CELERY_BROKER_URL", "host:6379", "must be like redis://"),
        ("CELERY_BROKER_URL", "redis://:secret@host:port/0", "must be like redis://"),
        ("CELERY_BROKER_URL", "redis://:secret@host/first", "must be like redis://"),
        ("CELERY_BROKER_URL", "redis://:secret@a..b/0", "must be like redis://"),
        ("CELERY_BROKER_URL", "redis://:se;cret@host/0", "percent-encoded"),
        ("CELERY_BROKER_URL", "rediss://:secret@host/0?verify=no", "ssl_cert_reqs"),
        ("CELERY_BROKER_URL", "rediss://:secret@host/0?ssl_cert_reqs=no", "required or optional or none"),
        ("CELERY_BROKER_URL", "rediss://:secret@host/0?ssl_ca_certs=absent.pem", "a readable PEM file"),
        ("CELERY_BROKER_URL", "rediss://:secret@host/0?ssl_keyfile=absent.pem", "ssl_certfile and"),
    ],
    ids=lambda text: text[:40],
)
def test_a_bad_one_is_named_without_its_password(settings_with, name, value, remedy):
    with pytest.raises(Refusal, match=name) as refusal:
        settings_with(**{name: value})
    assert remedy in str(refusal.value)
    assert "secret" not in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_the_database_has_timeouts_and_the_address_outranks_them(settings_with, tmp_path):
    url = "postgres://me@host/faults?keepalives_idle=99&sslrootcert=ca.pem"
    options = settings_with(DATABASE_URL=url)["DATABASES"]["default"]["OPTIONS"]
    assert (options["connect_timeout"], options["keepalives_idle"]) == (10, 99)
    assert options["sslrootcert"] == str(tmp_path / "ca.pem")


def test_the_policy_allows_each_subdomain_of_a_tile_server(settings_with):
    read = settings_with(FAULTDB_TILE_URL="https://{s}.example.org/{z}/{x}/{y}.png")
    assert "https://*.example.org" in read["CONTENT_SECURITY_POLICY"]["DIRECTIVES"]["img-src"]


def test_the_settings_of_another_project_are_named(tmp_path):
    refused = Installation(tmp_path, DJANGO_SETTINGS_MODULE="other.settings").attempt("versions")
    assert refused.stderr.endswith("which is not faultdb's settings. Unset it.\n")
    assert (refused.returncode, refused.stderr.count("\n")) == (1, 1)


def test_relative_paths_keep_their_meaning_in_another_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FAULTDB_HOME", "home")
    monkeypatch.setenv("PYTHONPATH", ":mine")  # an empty entry is the working folder, and is never meant
    variables = working_folder.environment()
    assert variables["FAULTDB_HOME"] == str(tmp_path / "home")
    assert variables["PYTHONPATH"].split(":") == [str(ROOT), str(tmp_path / "mine")]


def test_doctor_follows_a_role_until_it_may_create_and_alter_tables(db):
    with connection.cursor() as cursor:
        cursor.execute("REVOKE CREATE ON SCHEMA public FROM PUBLIC; CREATE ROLE clerk")
        for fault in ("cannot create tables", "cannot upgrade them"):
            cursor.execute("SET LOCAL ROLE clerk")
            found = doctor._diagnosis("database", doctor._database)
            assert (found.ok, fault in found.detail) == (False, True)
            cursor.execute(f"RESET ROLE; {found.detail.partition('run: ')[2]}")
        cursor.execute("SET LOCAL ROLE clerk")
        assert doctor._diagnosis("database", doctor._database).ok
        cursor.execute("SET TRANSACTION READ ONLY")
        assert "read-only for clerk" in doctor._diagnosis("database", doctor._database).detail


def test_doctor_says_that_the_next_command_upgrades_an_earlier_store(db):
    assert doctor._models() == "all loaded"
    applied = MigrationRecorder(connection).migration_qs.filter(app="faults")
    applied.order_by("name").last().delete()
    assert "the next command upgrades this store" in doctor._models()


def test_a_command_that_may_not_create_a_table_is_sent_to_doctor(db, monkeypatch):
    with connection.cursor() as cursor:
        cursor.execute("REVOKE CREATE ON SCHEMA public FROM PUBLIC; CREATE ROLE clerk; SET LOCAL ROLE clerk")
        with pytest.raises(ProgrammingError) as error:
            cursor.execute("CREATE TABLE mine ()")
    monkeypatch.setenv("DATABASE_URL", "postgres://clerk@host/faults")
    remedy = "permission denied for schema public. `faultdb doctor` names what to grant."
    assert database.failure(error.value) == remedy


def test_a_connection_whose_server_hangs_or_dies_is_given_up(db, monkeypatch):
    hanging, dying = others = [connections.create_connection("default") for _ in range(2)]
    for other in others:
        other.ensure_connection()
        assert other.is_usable()
    connection.cursor().execute("SELECT pg_terminate_backend(%s, 5000)", [dying.connection.info.backend_pid])
    assert not dying.is_usable()
    monkeypatch.setattr(base, "TIMEOUT_SECONDS", 0.1)
    os.kill(pid := hanging.connection.info.backend_pid, signal.SIGSTOP)
    try:
        assert not hanging.is_usable()
    finally:
        os.kill(pid, signal.SIGCONT)
        for other in others:
            other.close()


def test_a_server_that_does_not_start_is_a_failure_of_the_database_and_no_refusal(db, monkeypatch):
    """A refusal would reach a visitor, or be stored as the cause of a run."""

    def fail():
        raise Refusal("The end of postgres.log")

    monkeypatch.setattr(base, "ensure_servers", fail)
    other = connections.create_connection("default")
    other.ensure_connection()  # it was Redis that failed
    other.close()
    monkeypatch.setattr(base.Postgres, "is_up", lambda _: False)
    with pytest.raises(OperationalError, match=r"postgres\.log"):
        other.ensure_connection()
