"""Fukushima and Tanaka (1990). Its range has not been checked against the printed paper.

log A = 0.41 M − log(X + 0.032 · 10^(0.41 M)) − 0.0034 X + 1.30
"""

import numpy as np

from portcal.numerics.arrays import Floats
from portcal.numerics.attenuation.relation import Predictors, Relation


def log10_gal(at: Predictors) -> Floats:
    spreading = np.log10(at.distance_km + 0.032 * 10 ** (0.41 * at.magnitude))
    return 0.41 * at.magnitude + 1.30 - spreading - 0.0034 * at.distance_km


RELATION = Relation(
    log10_gal=log10_gal,
    formula="log <i>A</i> = 0.41 <i>M</i> − log(<i>X</i> + 0.032·10<sup>0.41 <i>M</i></sup>)"
    " − 0.0034 <i>X</i> + 1.30",
    citation="Fukushima and Tanaka (1990)",
    label={"en": "Fukushima–Tanaka relation", "ja": "福島・田中の距離減衰式"},
    phrase={"en": "Fukushima and Tanaka (1990)", "ja": "福島・田中（1990）の式"},
    magnitudes=(5.0, 7.9),
    max_depth_km=30,
    position=20,
)
