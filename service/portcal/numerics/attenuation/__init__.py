"""Peak bedrock acceleration at a site from an earthquake's magnitude and distance.

Each module here but `relation` exports one `RELATION`, and is found by being here. Magnitudes are
used as given, whatever their type.
"""

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

import numpy as np
from numpy.typing import ArrayLike

from portcal.numerics.arguments import chosen
from portcal.numerics.arrays import Floats, Integers
from portcal.numerics.attenuation.relation import Predictors, Relation
from portcal.numerics.geodesy import great_circle_km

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

# Site-event pairs held at once: small enough to stay in the processor's cache.
_PAIRS_PER_BLOCK = 100_000


@dataclass(frozen=True)
class Hypocentres:
    """Earthquakes as parallel arrays."""

    lat_deg: Floats
    lon_deg: Floats
    depth_km: Floats
    magnitude: Floats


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
    log10_gal = chosen("relation", relation, RELATIONS).log10_gal
    magnitude, epicentral_km, depth_km = (
        np.asarray(values, dtype=float) for values in (magnitude, epicentral_km, depth_km)
    )
    radius_km = chosen("source", source, SOURCE_RADII_KM)(magnitude)
    distance_km = np.sqrt(np.maximum(epicentral_km - radius_km, 0.0) ** 2 + depth_km**2)
    return np.exp(np.log(10) * log10_gal(Predictors(magnitude, distance_km, depth_km)))


def site_accelerations_gal(
    lat_deg: Floats, lon_deg: Floats, events: Hypocentres, relation: str, source: str
) -> Floats:
    """Give the acceleration of every event (columns) at every site (rows)."""
    epicentral_km = great_circle_km(
        lat_deg[:, None], lon_deg[:, None], events.lat_deg, events.lon_deg
    )
    return acceleration_gal(events.magnitude, epicentral_km, events.depth_km, relation, source)


def top_accelerations(
    lat_deg: Floats, lon_deg: Floats, events: Hypocentres, count: int, relation: str, source: str
) -> tuple[Floats, Integers]:
    """Give each site's `count` largest accelerations, largest first, and their events' indices."""
    if len(events.magnitude) < count:
        raise ValueError(f"{count} peaks need as many events, not {len(events.magnitude)}")
    largest_gal = np.empty((len(lat_deg), count))
    causes = np.empty((len(lat_deg), count), dtype=np.int64)
    sites_per_block = max(8, _PAIRS_PER_BLOCK // len(events.magnitude))
    for start in range(0, len(lat_deg), sites_per_block):
        block = slice(start, start + sites_per_block)
        gal = site_accelerations_gal(lat_deg[block], lon_deg[block], events, relation, source)
        kept = np.argpartition(gal, -count, axis=1)[:, -count:]
        kept_gal = np.take_along_axis(gal, kept, axis=1)
        ranking = np.lexsort((kept, -kept_gal), axis=1)
        largest_gal[block] = np.take_along_axis(kept_gal, ranking, axis=1)
        causes[block] = np.take_along_axis(kept, ranking, axis=1)
    return largest_gal, causes
