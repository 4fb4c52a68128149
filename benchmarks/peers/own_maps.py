"""Time maps and edits in whichever copy of faultdb is on the path. It uses only what commit 4e62463 offers.

The request is JSON, as its one argument, and so is the last line of its output.
"""

import gc
import json
import sys
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import hazard
from benchmarks.common import cpu_seconds, peak_megabytes, state_grid
from verification import published


def timed(
    version: str, recipe: str, imts: list[str], levels: list[float], edits: list[list[Any]], rounds: int
) -> dict[str, Any]:
    """Return the least CPU seconds of the whole map and of each edit: a slug, a field and a factor."""
    (sections, sources), sites = published.records(version), state_grid()

    def draft(slug: str, field: str, factor: float) -> hazard.SourceModel:
        edited = [
            replace(s, **{field: getattr(s, field) * factor}) if s.slug == slug else s for s in sections
        ]
        return hazard.build_model(recipe, edited, sources)

    def whole(settings: hazard.Settings) -> tuple[hazard.SourceModel, np.ndarray]:
        model = hazard.build_model(recipe, sections, sources)
        return model, hazard.hazard_curves(model, *sites, settings, threads=1)

    def difference(base: hazard.SourceModel, edit: list[Any], settings: hazard.Settings) -> np.ndarray:
        return hazard.curve_difference(base, draft(*edit), *sites, settings, threads=1)

    def one_round(turn: int) -> list[float]:
        """Each has levels of its own, and so fills its own tables."""
        gc.collect()
        settings = hazard.Settings(tuple(imts), (*levels[:-1], levels[-1] - turn / 1000))
        first, (base, _) = cpu_seconds(partial(whole, settings))
        return [first, *(cpu_seconds(partial(difference, base, edit, settings))[0] for edit in edits)]

    # numba compiles once for each installation, which is no part of a map.
    hazard.hazard_curves(draft("raymond", "slip_rate", 0.5), -124.2, 40.8, hazard.Settings(imts=("SA1.0",)))
    seconds = [one_round(turn) for turn in range(rounds)]
    least = np.min(seconds, axis=0).tolist()
    return {"map": least[0], "edits": least[1:], "sites": len(sites[0]), "megabytes": peak_megabytes()}


if __name__ == "__main__":
    print(json.dumps(timed(**json.loads(sys.argv[1]))))
