"""The statewide FM3.1 map beside ucla-plha, and an edit beside the map: `python -m benchmarks.ucerf3_map`."""

import sys
from dataclasses import replace

import numpy as np

import hazard
from benchmarks.common import LEVELS, cpu_seconds, machine, peak_megabytes, peer_python, run_peer, state_grid
from verification import published

PEER_SITES = 24
MODELS = ("ASK14", "BSSA14", "CB14", "CY14")
SETTINGS = hazard.Settings(levels=LEVELS)


def main() -> int:
    python = peer_python("ucla-plha", ["ucla-plha==2.1.0"])
    (sections, sources), (lons, lats) = published.records("fm3.1"), state_grid()
    doubled = [
        replace(s, slip_rate=2 * s.slip_rate) if s.slug == "raymond" and s.slip_rate else s for s in sections
    ]
    # numba compiles once for each installation, which is no part of a map.
    hazard.hazard_curves(
        hazard.build_model("ucerf3", doubled, sources), -124.2, 40.8, hazard.Settings(imts=("SA1.0",))
    )

    def full_map() -> tuple[hazard.SourceModel, np.ndarray]:
        model = hazard.build_model("ucerf3", sections, sources)
        return model, hazard.hazard_curves(model, lons, lats, SETTINGS, threads=1)

    def edit() -> tuple[hazard.SourceModel, np.ndarray]:
        draft = hazard.build_model("ucerf3", doubled, sources)
        return draft, hazard.curve_difference(base, draft, lons, lats, SETTINGS, threads=1)

    map_seconds, (base, curves) = cpu_seconds(full_map)
    edit_seconds, (draft, difference) = cpu_seconds(edit)
    megabytes = peak_megabytes()
    whole = hazard.hazard_curves(draft, lons, lats, SETTINGS)
    gap = np.nanmax(
        np.abs(hazard.ground_motion(LEVELS, curves + difference) / hazard.ground_motion(LEVELS, whole) - 1)
    )

    sample = np.random.default_rng(0).choice(len(lons), PEER_SITES, replace=False)
    request = {"sites": np.column_stack([lons, lats])[sample].tolist(), "levels": LEVELS}
    peer = run_peer(python, "ucla_plha_sites.py", request)
    peer_seconds, site_seconds = np.mean(peer["seconds"]), map_seconds / len(lons)
    # The peer has no Cascadia, no added epistemic branches and no truncation.
    alike = replace(SETTINGS, kinds=("faults", "background"), truncation=None)
    each = [hazard.hazard_curves(base, lons[sample], lats[sample], replace(alike, gmm=gmm)) for gmm in MODELS]
    ours = np.mean(each, axis=0)[:, 0]
    ratios = hazard.ground_motion(LEVELS, ours) / hazard.ground_motion(LEVELS, peer["curves"])

    targets = (
        ("ucla-plha's time for a site over faultdb's", peer_seconds / site_seconds, 300, np.inf),
        ("the map's time over the edit's", map_seconds / edit_seconds, 5, np.inf),
        ("peak memory in MB, with the archives read", megabytes, 0, 2000),
        ("worst relative gap between the edit and a full map of it", gap, 0, 1e-4),
    )
    print(machine())
    print(f"faultdb: {len(lons):,} sites in {map_seconds:.1f} CPU s, {1000 * site_seconds:.2f} ms a site")
    print(f"ucla-plha: {peer_seconds:.2f} CPU s a site, the mean of {PEER_SITES} sites")
    print(f"doubling Raymond's slip rate: {edit_seconds:.1f} CPU s, the fit included")
    low, median, high = np.nanpercentile(ratios, [0, 50, 100])
    print(f"PGA at 10% in 50 years over ucla-plha's: {low:.2f} to {high:.2f}, median {median:.2f}")
    for name, value, least, most in targets:
        target = f"at least {least}" if least else f"at most {most:g}"
        print(f"{name}: {value:.3g} ({target}: {'met' if least <= value <= most else 'MISSED'})")
    return 0 if all(least <= value <= most for _, value, least, most in targets) else 1


if __name__ == "__main__":
    sys.exit(main())
