"""Mainshocks of a catalogue, by the windows of Gardner and Knopoff (1974).

The formulas are the usual fit to their table of windows, not checked against the printed paper.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from portcal.numerics.arrays import Flags, Floats
from portcal.numerics.geodesy import EARTH_RADIUS_KM, unit_vectors

__all__ = ["mainshocks"]


def window_km(magnitude: Floats) -> Floats:
    """Give the radius within which smaller earthquakes count as dependent."""
    return 10 ** (0.1238 * magnitude + 0.983)


def window_days(magnitude: Floats) -> Floats:
    """Give the time, before and after, within which smaller earthquakes count as dependent."""
    return 10 ** np.where(magnitude >= 6.5, 0.032 * magnitude + 2.7389, 0.5409 * magnitude - 0.547)


def mainshocks(
    time_days: ArrayLike, lat_deg: ArrayLike, lon_deg: ArrayLike, magnitude: ArrayLike
) -> Flags:
    """Flag the events that are neither foreshock nor aftershock. They may come in any order.

    Events are visited from the largest down, the earlier first among equals. One that is still
    present removes every event not yet visited inside its windows.
    """
    return mainshocks_until([np.inf], time_days, lat_deg, lon_deg, magnitude)[0]


def mainshocks_until(
    ends_days: Sequence[float],
    time_days: ArrayLike,
    lat_deg: ArrayLike,
    lon_deg: ArrayLike,
    magnitude: ArrayLike,
) -> Flags:
    """Give a row of `mainshocks` for the catalogue as it stood at each end, which it includes."""
    columns = [np.asarray(part, dtype=float) for part in (time_days, lat_deg, lon_deg, magnitude)]
    if any(part.shape != (columns[0].size,) or not np.isfinite(part).all() for part in columns):
        raise ValueError("every event needs a finite time, latitude, longitude and magnitude")
    by_time = np.argsort(columns[0], kind="stable")
    days, lat, lon, size = (part[by_time] for part in columns)
    points = np.ascontiguousarray(unit_vectors(lat, lon).T)
    starts = np.searchsorted(days, days - window_days(size), side="left").tolist()
    stops = np.searchsorted(days, days + window_days(size), side="right").tolist()
    least_cosine = np.cos(window_km(size) / EARTH_RADIUS_KM)

    @cache  # an event's windows hold the same others whatever the end
    def dependents(event: int) -> list[int]:
        is_near = points[starts[event] : stops[event]] @ points[event] >= least_cosine[event]
        found: list[int] = (is_near.nonzero()[0] + starts[event]).tolist()
        return found

    largest_first = np.argsort(-size, kind="stable")
    is_mainshock = np.zeros((len(ends_days), len(days)), dtype=bool)
    for flags, end in zip(is_mainshock, ends_days, strict=True):
        kept, removed = [], set[int]()
        for event in largest_first[days[largest_first] <= end].tolist():
            if event not in removed:
                kept.append(event)
                removed.update(dependents(event))
        flags[by_time[kept]] = True
    return is_mainshock
