"""Peak bedrock acceleration at a site from an earthquake's magnitude and distance.

Each module here but `relation` exports one `RELATION`, and is found by being here. Magnitudes are
used as given, whatever their type.
"""

import pkgutil
from collections.abc import Callable
from importlib import import_module

import numpy as np
from numpy.typing import ArrayLike

from portcal.numerics.arguments import chosen
from portcal.numerics.arrays import Floats
from portcal.numerics.attenuation.relation import Predictors, Relation

__all__ = ["acceleration_gal"]


def _find_relations() -> dict[str, Relation]:
    names = (module.name for module in pkgutil.iter_modules(__path__) if module.name != "relation")
    found = {name: import_module(f"{__name__}.{name}").RELATION for name in names}
    return dict(sorted(found.items(), key=lambda entry: entry[1].position))


RELATIONS = _find_relations()
SOURCE_RADII_KM: dict[str, Callable[[Floats], Floats | float]] = {
    "disc": lambda magnitude: 10 ** (0.5 * magnitude - 2.25),
    "point": lambda magnitude: 0.0,
}


def acceleration_gal(
    magnitude: ArrayLike, epicentral_km: ArrayLike, depth_km: ArrayLike, relation: str, source: str
) -> Floats:
    """Give the median peak acceleration. The arrays broadcast against each other.

    The distance is X = √(max(Δ − r, 0)² + depth²), where r is 0 for a point source and
    10^(0.5 M − 2.25) km for a disc. That radius has not been checked against a printed source.

    Args:
        relation: A name in `RELATIONS`, such as "port_smac", "fukushima_tanaka" or "si_midorikawa".
        source: "disc" or "point".
    """
    magnitude, epicentral_km, depth_km = (
        np.asarray(values, dtype=float) for values in (magnitude, epicentral_km, depth_km)
    )
    distance_km = source_distance_km(magnitude, epicentral_km, depth_km, source)
    return median_gal(Predictors(magnitude, distance_km, depth_km), relation)


def source_distance_km(
    magnitude: Floats, epicentral_km: Floats, depth_km: Floats, source: str
) -> Floats:
    """Give the distance X of `acceleration_gal`, to a disc or a point at the focal depth."""
    radius_km = chosen("source", source, SOURCE_RADII_KM)(magnitude)
    return np.sqrt(np.maximum(epicentral_km - radius_km, 0.0) ** 2 + depth_km**2)


def median_gal(at: Predictors, relation: str) -> Floats:
    return np.exp(np.log(10) * chosen("relation", relation, RELATIONS).log10_gal(at))
