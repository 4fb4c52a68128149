"""A recipe is what it declares, and nothing is assumed of a name that is not in the registry."""

from dataclasses import replace
from pathlib import Path

import pytest

import hazard
from hazard import HazardError
from hazard.recipes.registry import FORMS, RECIPES, apply_edit


def test_an_unknown_recipe_gets_no_other_s_rules(wrench):
    with pytest.raises(HazardError, match="unknown recipe '2008'; choose from 1996, 2002, ucerf3, anderson"):
        apply_edit("2008", None, wrench, [], [])


@pytest.mark.parametrize("name", list(RECIPES))
def test_a_recipe_acts_the_same_under_another_name(name, wrench, monkeypatch):
    monkeypatch.setitem(RECIPES, "copy", replace(RECIPES[name], name="copy"))
    sources, after = [RECIPES[name].default_record(wrench)], replace(wrench, rake=90.0, dip=40.0)
    copy, original = (apply_edit(each, wrench, after, sources, ["rake", "dip"]) for each in ("copy", name))
    assert copy.notices
    assert copy == original
    assert hazard.build_model("copy", [wrench]).digest == hazard.build_model(name, [wrench]).digest


def test_a_recipe_refuses_a_form_that_it_does_not_declare(wrench):
    with pytest.raises(HazardError, match="source wrench: form is 'exponential'"):
        hazard.build_model("2002", [wrench], [RECIPES["anderson-1979"].default_record(wrench)])


def test_an_edit_cannot_store_a_source_that_no_recipe_could_read(wrench):
    deep = replace(wrench, upper_depth=150.0, lower_depth=160.0, slip_rate=None, magnitude=7, recurrence=500)
    with pytest.raises(HazardError, match="source wrench: upper_depth is 150"):
        apply_edit("2002", None, deep, [], ["magnitude", "recurrence"])


def test_every_form_is_documented():
    page = (Path(__file__).parents[3] / "docs/sources.md").read_text()
    assert [name for name in FORMS if f"`{name}`" not in page] == []
