"""Campbell and Bozorgnia (1994), PGA: equation 7 of Petersen and others (1996)."""

import numpy as np

from hazard.gmm.base import PGA, GroundMotionModel, Prediction, Scenario, is_reverse


def equation(s: Scenario, period: float) -> Prediction:
    m, ln_r = s.magnitude, np.log(s.rseis)
    ln_pga = -3.512 + 0.904 * m - 1.328 * np.log(np.hypot(s.rseis, 0.149 * np.exp(0.647 * m)))
    ln_pga = ln_pga + (1.125 - 0.112 * ln_r - 0.0957 * m) * is_reverse(s.rake)
    if s.vs30 > 360:  # firm rock has Ssr = 1; alluvium has no site term
        ln_pga = ln_pga + 0.440 - 0.171 * ln_r
    return ln_pga, np.where(m < 7.4, 0.889 - 0.0691 * m, 0.38)


MODEL = GroundMotionModel(
    name="CB94",
    citation="Campbell and Bozorgnia (1994), as given in Petersen and others (1996)",
    equation=equation,
    periods=(PGA,),
    vs30_ranges=((180, 360), (760, 760)),
    tabulated_by="rseis",
)
