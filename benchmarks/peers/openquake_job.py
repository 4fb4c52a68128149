"""Runs job files in the OpenQuake engine. Runs in OpenQuake's own environment."""

import json
import os
import resource
import sys
import time
from pathlib import Path


def run(job: str) -> dict[str, object]:
    from openquake.calculators.base import run_calc

    start = time.process_time()
    store = run_calc(job).datastore
    sites = store["sitecol"]
    return {
        "seconds": time.process_time() - start,
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        / (1e6 if sys.platform == "darwin" else 1e6 / 1024),
        "sites": list(zip(sites["lon"].tolist(), sites["lat"].tolist(), strict=True)),
        "levels": list(store["oqparam"].imtls["PGA"]),
        "years": store["oqparam"].investigation_time,
        "poes": store["hcurves-stats"][:, 0, 0].tolist(),  # the mean, by site and level
        "ruptures": int(store["source_info"]["num_ruptures"].sum()),
    }


def main() -> None:
    jobs = json.load(sys.stdin)["jobs"]
    home = Path(jobs[0]).parent
    # The engine keeps its database under the home folder, and is to start no other process.
    os.environ |= {"HOME": str(home), "OQ_DATADIR": str(home / "oqdata"), "OQ_DISTRIBUTE": "no"}
    (home / "oqdata").mkdir()

    from openquake.commonlib import logs

    logs.dbcmd("upgrade_db")
    print(json.dumps([run(job) for job in jobs]))


if __name__ == "__main__":
    main()
