"""Peak bedrock acceleration at a site from an earthquake's magnitude and distance.

Magnitudes are used as given, whatever their type. Logarithms are to base 10.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from portcal.numerics.arguments import require_choice
from portcal.numerics.arrays import Floats, Integers
from portcal.numerics.geodesy import great_circle_km

__all__ = ["acceleration_gal"]

Relation = Literal["port_smac", "fukushima_tanaka", "si_midorikawa"]
Source = Literal["disc", "point"]

# Site-event pairs held at once: small enough to stay in the processor's cache.
_PAIRS_PER_BLOCK = 100_000


@dataclass(frozen=True)
class Hypocentres:
    """Earthquakes as parallel arrays."""

    lat_deg: Floats
    lon_deg: Floats
    depth_km: Floats
    magnitude: Floats


def _port_smac(magnitude: Floats, distance_km: Floats, depth_km: Floats) -> Floats:
    """The port standard's relation (Nozu and others, PHRI Technical Note 893).

    The coefficients have not been checked against the printed source.
    """
    near_field_km = 0.0062 * 10 ** (0.53 * magnitude)
    return 0.53 * magnitude + 0.524 - np.log10(distance_km + near_field_km) - 0.00169 * distance_km


def _fukushima_tanaka(magnitude: Floats, distance_km: Floats, depth_km: Floats) -> Floats:
    """Fukushima and Tanaka (1990)."""
    near_field_km = 0.032 * 10 ** (0.41 * magnitude)
    return 0.41 * magnitude + 1.30 - np.log10(distance_km + near_field_km) - 0.0034 * distance_km


def _si_midorikawa(magnitude: Floats, distance_km: Floats, depth_km: Floats) -> Floats:
    """Si and Midorikawa (1999), for crustal earthquakes."""
    near_field_km = 0.0055 * 10 ** (0.5 * magnitude)
    at_source = 0.5 * magnitude + 0.0043 * depth_km + 0.61
    return at_source - np.log10(distance_km + near_field_km) - 0.003 * distance_km


_LOG_ACCELERATION: dict[Relation, Callable[[Floats, Floats, Floats], Floats]] = {
    "port_smac": _port_smac,
    "fukushima_tanaka": _fukushima_tanaka,
    "si_midorikawa": _si_midorikawa,
}


def acceleration_gal(
    magnitude: ArrayLike,
    epicentral_km: ArrayLike,
    depth_km: ArrayLike,
    relation: Relation,
    source: Source,
) -> Floats:
    """Give the median peak acceleration. The arrays broadcast against each other.

    The distance is X = √(max(Δ − r, 0)² + depth²), where r is 0 for a point source and
    10^(0.5 M − 2.25) km for a disc. That radius has not been checked against a printed source.

    Args:
        relation: "port_smac", "fukushima_tanaka" or "si_midorikawa".
        source: "disc" or "point".
    """
    require_choice("relation", relation, get_args(Relation))
    require_choice("source", source, get_args(Source))
    magnitude, epicentral_km, depth_km = (
        np.asarray(each, dtype=float) for each in (magnitude, epicentral_km, depth_km)
    )
    radius_km = 10 ** (0.5 * magnitude - 2.25) if source == "disc" else 0.0
    distance_km = np.sqrt(np.maximum(epicentral_km - radius_km, 0.0) ** 2 + depth_km**2)
    return np.exp(np.log(10) * _LOG_ACCELERATION[relation](magnitude, distance_km, depth_km))


def site_accelerations_gal(
    lat_deg: Floats, lon_deg: Floats, events: Hypocentres, relation: Relation, source: Source
) -> Floats:
    """Give the acceleration of every event (columns) at every site (rows)."""
    epicentral_km = great_circle_km(
        lat_deg[:, None], lon_deg[:, None], events.lat_deg, events.lon_deg
    )
    return acceleration_gal(events.magnitude, epicentral_km, events.depth_km, relation, source)


def top_accelerations(
    lat_deg: Floats,
    lon_deg: Floats,
    events: Hypocentres,
    count: int,
    relation: Relation,
    source: Source,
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
        chosen = np.argpartition(gal, -count, axis=1)[:, -count:]
        chosen_gal = np.take_along_axis(gal, chosen, axis=1)
        ranking = np.lexsort((chosen, -chosen_gal), axis=1)
        largest_gal[block] = np.take_along_axis(chosen_gal, ranking, axis=1)
        causes[block] = np.take_along_axis(chosen, ranking, axis=1)
    return largest_gal, causes
