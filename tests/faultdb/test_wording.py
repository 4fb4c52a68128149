"""No message shows a Python name or a database's constraint, and the admin calls a field by its label."""

import html
import re

import pytest
from django.core.management import CommandError
from django.db import IntegrityError

from faultdb import cli
from faultdb.api.tokens import create_token
from faultdb.curation.templatetags.wording import in_words
from faultdb.domain.values import parse_value
from faultdb.errors import Refusal, detail
from faultdb.formats.reading.cells import BadCell
from faultdb.formats.reading.geometry import from_text
from tests.faultdb.curation.conftest import opened

PYTHON = re.compile(
    r"\b(None|NoneType|True|False|dict|dictionary|str|bool|int|float|tuple|constraint)\b"
    r"|[a-z](Error|Exception)|object (has|is)|\('"
)
RAYMOND = "/admin/versions/draft/sections/raymond/"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("LINESTRING (1 2, 3", "ends too soon"),
        ("LINESTRING (1 2, 3 north)", "'north' stands where a number belongs"),
        ("POLYGON ((0 0, 1 1, 1 0))", "must repeat its first"),
        ("CIRCULARSTRING (0 0, 1 1, 2 0)", "has curves"),
        ("Raymond", "known type"),
        ('{"type": ', "at character 9"),
        ('{"type": "Line", "coordinates": [[1, 2]]}', "not one of GeoJSON's"),
        *(
            (text, "pairs of numbers")
            for text in ("{}", "[1, 2]", '{"type": "LineString"}', '[["a", 1], [1, 2]]')
        ),
    ],
)
def test_an_unreadable_trace_is_explained(text, cause):
    with pytest.raises(Refusal, match=cause) as typed:
        parse_value("trace", text)
    with pytest.raises(BadCell) as imported:
        from_text(text)
    assert not PYTHON.search(f"{typed.value} {imported.value}")


def test_a_librarys_account_is_kept_only_if_it_is_of_the_file():
    assert detail(ValueError("File is not a zip file")) == " (File is not a zip file)"
    for error in (KeyError("xl/workbook.xml"), ValueError("invalid literal for int()"), EOFError()):
        assert detail(error) == ""


def test_only_the_names_of_fields_are_put_in_words():
    assert in_words(
        "slip_rate_min is 'slip_rate', above slip_rate_max. dip is jane_doe's; give upper_depth=0."
    ) == ("Slip rate min is 'slip_rate', above slip rate max. Dip is jane_doe's; give upper_depth=0.")


@pytest.mark.parametrize(
    ("url", "typed", "said"),
    [
        (RAYMOND, {"upper_depth": "20"}, "Lower depth is 13 km; it must be deeper than upper depth, 20 km."),
        (RAYMOND, {"slip_rate_max": "much"}, "Slip rate max is 'much'"),
        (RAYMOND, {"stated_length": "22"}, "The change of stated length does not move hazard"),
        (
            RAYMOND + "?preview",
            {"slip_rate_min": "5"},
            "Slip rate min is 5; it must not exceed slip rate max",
        ),
        (
            "/admin/versions/draft/sources/background/",
            {"max_magnitude": "1"},
            "Background: max magnitude is 1",
        ),
    ],
)
def test_the_admin_calls_fields_by_their_labels(client, user_with, draft, url, typed, said):
    client.force_login(user_with("Curators"))
    page = client.post(url, opened(client, url) | typed | {"reason": "A test"}, follow=True).text
    assert said in html.unescape(page)


@pytest.mark.parametrize("value", [None, True, 1.5, "x", [None], {"a": None}, [[1, None]]], ids=repr)
def test_the_api_names_no_python_type(client, user_with, draft, value):
    headers = {"Authorization": f"Bearer {create_token(user_with('Curators'), 'test')[1]}"}
    for route, fields in {
        "runs/": ("version", "kind", "sites", "region", "imts", "gmm", "levels"),
        "versions/draft/add/": ("trace", "zone", "dip", "fault_class", "cite", "reason"),
        "versions/draft/join/": ("sections", "based_on", "name"),
    }.items():
        body = dict.fromkeys(fields, value)
        response = client.post(f"/api/v1/{route}", body, content_type="application/json", headers=headers)
        assert response.status_code == 400
        assert not PYTHON.search(response.json()["detail"])


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("edit", "1996", "raymond", "dip=5", "--reason=r", "--based-on=x"), "'x' is not a whole number"),
        (("map", "1996", "--out=m.csv", "--spacing=x"), "'x' is not a number"),
        (("worker", "--workers=0"), "'0' is not a whole number from 1 to 256"),
    ],
)
def test_a_command_names_no_python_type(faultdb, arguments, said):
    with pytest.raises(CommandError, match=said):
        faultdb(*arguments)


def test_a_command_does_not_show_a_constraint(monkeypatch):
    def refuse(_):
        raise IntegrityError('new row violates check constraint "dip_in_range"')

    monkeypatch.setattr("django.core.management.execute_from_command_line", refuse)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("sys.argv", ["faultdb", "edit"])
    with pytest.raises(SystemExit, match="the database refused these values"):
        cli.main()
