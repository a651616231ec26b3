"""The port standard's relation (Nozu and others, PHRI Technical Note 893).

    log A = 0.53 M − log(X + 0.0062 · 10^(0.53 M)) − 0.00169 X + 0.524

Its coefficients have not been checked against the printed Note.
"""

import numpy as np

from portcal.numerics.arrays import Floats
from portcal.numerics.attenuation.relation import Predictors, Relation


def log10_gal(at: Predictors) -> Floats:
    spreading = np.log10(at.distance_km + 0.0062 * 10 ** (0.53 * at.magnitude))
    return 0.53 * at.magnitude + 0.524 - spreading - 0.00169 * at.distance_km


RELATION = Relation(
    log10_gal=log10_gal,
    formula="log <i>A</i> = 0.53 <i>M</i> − log(<i>X</i> + 0.0062·10<sup>0.53 <i>M</i></sup>)"
    " − 0.00169 <i>X</i> + 0.524",
    citation="Nozu and others, PHRI Technical Note 893",
    label={"en": "Port standard’s relation", "ja": "港湾基準の距離減衰式"},
    phrase={
        "en": "the port standard’s relation (Nozu and others)",
        "ja": "港湾基準の距離減衰式（野津ほか）",
    },
    position=10,
)
