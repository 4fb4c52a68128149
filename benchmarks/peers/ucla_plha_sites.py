"""Time ucla-plha on FM3.1, faults and grid, at each site of a request. Runs in the peer's environment."""

import json
import sys
import tempfile
import time
import warnings
from pathlib import Path

from ucla_plha import plha

SOURCES = {
    "fault_source_models": {"ucerf3_fm31": {"weight": 1}},
    "point_source_models": {
        "ucerf3_fm31_grid_sub_seis": {"weight": 1},
        "ucerf3_fm31_grid_unassociated": {"weight": 1},
    },
}


def main() -> None:
    request = json.load(sys.stdin)
    warnings.simplefilter("ignore", RuntimeWarning)
    # It offers this step for speed, so it is taken, and not timed.
    plha.decompress_ucerf3_source_data()
    seconds, curves = [], []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "config.json"
        for lon, lat in request["sites"]:
            config = {
                "site": {"longitude": lon, "latitude": lat, "elevation": 0, "vs30": 760},
                "constraints": {"dist_cutoff": 300, "m_min": 5},
                "source_models": SOURCES,
                "ground_motion_models": {
                    name: {"weight": 0.25} for name in ("ask14", "bssa14", "cb14", "cy14")
                },
                "output": {"psha": {"pga": request["levels"]}},
            }
            path.write_text(json.dumps(config))
            start = time.process_time()
            result = plha.get_hazard(str(path))
            seconds.append(time.process_time() - start)
            curves.append(result["output"]["psha"]["annual_rate_of_exceedance"])
    print(json.dumps({"seconds": seconds, "curves": curves}))


if __name__ == "__main__":
    main()
