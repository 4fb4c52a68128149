import graphlib

import grimp
import pytest


def test_no_files_import_each_other_in_a_circle():
    """Imports inside functions count, and so do those that only the type checker follows."""
    graph = grimp.build_graph("faultdb", "hazard", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "hazard.calc.tuned" in imports["hazard.calc.curves"]
    try:
        graphlib.TopologicalSorter(imports).prepare()
    except graphlib.CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))
