"""Morikawa and Fujiwara (2013), Journal of Disaster Research 8(5): the base equation of model 1.

    log A = a (M′ − 16)² + b X + c − log(X + d 10^(0.5 M′)),    M′ = min(M, 8.2)

b and c depend on the type of earthquake. The paper's corrections are left out, so this is its
reference ground, with a shear-wave speed of 350 m/s in the top 30 m, and it knows nothing of deep
sediments or the volcanic front. It has been checked against OpenQuake's implementation, and neither
it nor its range against the printed paper.
"""

import numpy as np

from portcal.numerics.arguments import chosen
from portcal.numerics.arrays import Floats
from portcal.numerics.attenuation.relation import Predictors, Relation

# b and c.
_TECTONIC_TERMS = {
    "crustal": (-0.005315, 7.0830),
    "plate_boundary": (-0.005042, 7.1181),
    "intraslab": (-0.005605, 7.5035),
}


def log10_gal(at: Predictors) -> Floats:
    b, c = chosen("tectonics", at.tectonics, _TECTONIC_TERMS)
    magnitude = np.minimum(at.magnitude, 8.2)
    spreading = np.log10(at.distance_km + 0.011641 * 10 ** (0.5 * magnitude))
    return -0.0321 * (magnitude - 16) ** 2 + c + b * at.distance_km - spreading


RELATION = Relation(
    log10_gal=log10_gal,
    formula="log <i>A</i> = 7.083 − 0.0321·(min(<i>M</i>, 8.2) − 16)<sup>2</sup>"
    " − log(<i>X</i> + 0.011641·10<sup>0.5·min(<i>M</i>, 8.2)</sup>) − 0.005315 <i>X</i>",
    citation="Morikawa and Fujiwara (2013)",
    label={"en": "Morikawa–Fujiwara relation", "ja": "森川・藤原の距離減衰式"},
    phrase={
        "en": "Morikawa and Fujiwara (2013) for crustal earthquakes and ground of 350 m/s",
        "ja": "森川・藤原（2013）の地殻内地震の式（S波速度 350 m/s の地盤）",
    },
    magnitudes=(5.5, 9.0),
    position=40,
)
