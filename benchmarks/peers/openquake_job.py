"""Runs a job file in the OpenQuake engine, at given sites. Runs in OpenQuake's own environment."""

import json
import os
import sys
from pathlib import Path


def main() -> None:
    request = json.load(sys.stdin)
    job = Path(request["job"])
    # The engine keeps its database under the home folder, and is to start no other process.
    os.environ |= {"HOME": str(job.parent), "OQ_DATADIR": str(job.parent / "oqdata"), "OQ_DISTRIBUTE": "no"}
    (job.parent / "oqdata").mkdir()

    from openquake.calculators.base import run_calc
    from openquake.commonlib import logs

    logs.dbcmd("upgrade_db")
    store = run_calc(str(job)).datastore
    sites, branches = store["sitecol"], store["full_lt"].get_realizations()
    result = {
        "sites": list(zip(sites["lon"].tolist(), sites["lat"].tolist(), strict=True)),
        "models": [str(branch.gsim_rlz.value[0]).strip("[]") for branch in branches],
        "levels": list(store["oqparam"].imtls["PGA"]),
        "years": store["oqparam"].investigation_time,
        "poes": store["hcurves-rlzs"][:, :, 0].tolist(),  # by site, model and level
        "ruptures": int(store["source_info"]["num_ruptures"].sum()),
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main()
