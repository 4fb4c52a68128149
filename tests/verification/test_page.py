"""The verification page counts its comparisons apart, and the README quotes that count."""

import re

import pytest

from verification import __main__ as command
from verification import page
from verification.base import ROOT, SHARED, Comparison
from verification.page import Part, Standing
from verification.parts import PARTS


def part(title, standing, errors, **options):
    def section():
        return f"About {title}.", [Comparison.of(title, {"here": error}, 0.05) for error in errors]

    return Part(title, standing, section, **options)


def counts(text):
    rows = {kind: re.search(rf"\| {kind.value} \| (\d+) \| (\d+) \|", text) for kind in Standing}
    return {kind: (int(row[1]), int(row[2])) for kind, row in rows.items() if row[1] != "0"}


@pytest.fixture
def run(monkeypatch, tmp_path):
    monkeypatch.setattr(command, "PAGE", tmp_path / "page.md")

    def run(parts, *names):
        monkeypatch.setattr(command, "PARTS", parts)
        return command.main(names), counts(command.PAGE.read_text()) if command.PAGE.exists() else None

    return run


def test_failures_and_standings_are_counted_apart(run):
    parts = {"a": part("A", Standing.OUTSIDE, [0.01, 0.2, float("nan")]), "b": part("B", Standing.OWN, [0.0])}
    assert run(parts) == (1, {Standing.OUTSIDE: (3, 1), Standing.OWN: (1, 1)})


def test_only_named_and_new_parts_are_computed_again(run):
    run({"a": part("A", Standing.OUTSIDE, [0.01]), "b": part("B", Standing.OWN, [0.2])})
    later = {
        "a": part("A", Standing.OUTSIDE, [0.2, 0.2]),
        "b": part("B", Standing.OWN, [0.0]),
        "c": part("C", Standing.COPIED, [0.0]),
    }
    assert run(later, "b") == (0, {Standing.OUTSIDE: (1, 1), Standing.OWN: (1, 1), Standing.COPIED: (1, 1)})


def test_no_page_is_written_without_the_outside_files(run):
    assert run({"a": part("A", Standing.SKIPPED, [0.01], needs=SHARED / "absent")}) == (2, None)


def test_the_widened_limit_is_not_counted_as_an_outside_check(run):
    assert run({"class-b": PARTS["class-b"]}) == (0, {Standing.OUTSIDE: (3, 3), Standing.WIDENED: (1, 1)})


def test_a_part_that_needs_absent_files_is_counted_as_skipped():
    for each in PARTS.values():
        assert (each.needs is not None) == (each.standing in (Standing.SKIPPED, Standing.LOW)), each.title


def test_the_page_has_every_part_and_the_readme_quotes_its_count():
    text = command.PAGE.read_text(encoding="utf-8")
    assert page.written(list(PARTS.values()), page.sections_of(text)) == text
    readme, found = (ROOT / "README.md").read_text(encoding="utf-8"), counts(text)
    for standing, words in ((Standing.OUTSIDE, "run in a fresh clone"), (Standing.SKIPPED, "skipped in")):
        count, passed = found[standing]
        assert re.search(rf"{words}.*\| {passed} of {count} pass", readme)
