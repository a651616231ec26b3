"""Mainshocks of a catalogue, by the windows of Gardner and Knopoff (1974)."""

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
    columns = [np.asarray(part, dtype=float) for part in (time_days, lat_deg, lon_deg, magnitude)]
    if any(part.shape != (columns[0].size,) or not np.isfinite(part).all() for part in columns):
        raise ValueError("every event needs a finite time, latitude, longitude and magnitude")
    by_time = np.argsort(columns[0], kind="stable")
    days, lat, lon, size = (part[by_time] for part in columns)
    points = np.ascontiguousarray(unit_vectors(lat, lon).T)
    starts = np.searchsorted(days, days - window_days(size), side="left").tolist()
    stops = np.searchsorted(days, days + window_days(size), side="right").tolist()
    least_cosine = np.cos(window_km(size) / EARTH_RADIUS_KM)

    remaining = np.ones(len(days), dtype=bool)
    is_mainshock = np.zeros(len(days), dtype=bool)
    for event in np.argsort(-size, kind="stable").tolist():
        if remaining[event]:
            is_mainshock[by_time[event]] = True
            window = slice(starts[event], stops[event])
            remaining[window] &= points[window] @ points[event] < least_cosine[event]
    return is_mainshock
