"""Si and Midorikawa (1999). Its range has not been checked against the printed paper.

Peak acceleration and peak velocity have one form, where d depends on the type of earthquake:

    log Y = a M + h D + d + e − log(X + c 10^(0.5 M)) − k X

Kitahara and others print the velocity as equations 2a and 2b with a minus inside the logarithm,
which has no value near a large fault. The sign is a plus.
"""

import numpy as np

from portcal.numerics.arguments import chosen
from portcal.numerics.arrays import Floats
from portcal.numerics.attenuation.relation import Predictors, Relation

# a, h, e, c and k, then d.
_COEFFICIENTS = {
    "gal": (0.5, 0.0043, 0.61, 0.0055, 0.003),
    "cm_s": (0.58, 0.0038, -1.29, 0.0028, 0.002),
}
_TECTONIC_TERMS = {
    "gal": {"crustal": 0.0, "plate_boundary": 0.01, "intraslab": 0.22},
    "cm_s": {"crustal": 0.0, "plate_boundary": -0.02, "intraslab": 0.12},
}


def _terms(unit: str, at: Predictors) -> tuple[Floats, Floats, Floats]:
    """Give the source term, the distance inside the logarithm, and the anelastic loss k X."""
    a, h, e, c, k = _COEFFICIENTS[unit]
    d = chosen("tectonics", at.tectonics, _TECTONIC_TERMS[unit])
    source = a * at.magnitude + h * at.depth_km + d + e
    return source, at.distance_km + c * 10 ** (0.5 * at.magnitude), k * at.distance_km


def log10_gal(at: Predictors) -> Floats:
    source, spreading_km, loss = _terms("gal", at)
    return source - np.log10(spreading_km) - loss


def velocity_cm_s(at: Predictors) -> Floats:
    """Give the median peak velocity on rock with a shear-wave speed of 600 m/s."""
    source, spreading_km, loss = _terms("cm_s", at)
    return 10 ** (source - loss) / spreading_km


RELATION = Relation(
    log10_gal=log10_gal,
    formula="log <i>A</i> = 0.5 <i>M</i> + 0.0043 <i>D</i> + 0.61"
    " − log(<i>X</i> + 0.0055·10<sup>0.5 <i>M</i></sup>) − 0.003 <i>X</i>",
    citation="Si and Midorikawa (1999)",
    label={"en": "Si–Midorikawa relation", "ja": "司・翠川の距離減衰式"},
    phrase={
        "en": "Si and Midorikawa (1999) for crustal earthquakes",
        "ja": "司・翠川（1999）の地殻内地震の式",
    },
    magnitudes=(5.8, 8.3),
    max_depth_km=120,
    position=30,
)
