from collections import Counter

import pytest

from faultdb.published import catalog
from faultdb.published.sources_2002 import entries
from hazard.recipes.fault_forms import FaultTreeForm


@pytest.fixture(scope="module")
def state(archives):
    return catalog.state("2002", archives)


@pytest.fixture(scope="module")
def trees(state):
    return [cited.source for cited in state.sources.values() if cited.source.form == "fault-tree"]


def test_every_record_of_the_files_is_one_branch(archives, trees):
    assert sum(len(tree.parameters["branches"]) for tree in trees) == len(list(entries(archives)))


def test_the_moment_rate_is_opensha_s(trees):
    total = sum(t.weight * b.weight * b.moment_rate for t in trees for b in FaultTreeForm.read(t).branches)
    assert total == pytest.approx(2.0122e19, rel=1e-4)


def test_every_section_lies_under_a_source_as_it_is_published(state, trees):
    spans = [span for tree in trees for span in tree.spans]
    assert {span.section for span in spans} == set(state.sections)
    assert all(span.baseline == state.sections[span.section].as_section() for span in spans)


def test_the_other_kinds(state):
    kinds = Counter(cited.source.kind for cited in state.sources.values())
    assert (kinds["background"], kinds["zones"], kinds["deep"], kinds["cascadia"]) == (8, 4, 1, 8)
