"""Smoothed seismicity (Frankel 1995): a Gaussian kernel of rate about each mainshock."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from portcal.numerics.arrays import Floats, Integers
from portcal.numerics.geodesy import EARTH_RADIUS_KM, unit_vectors
from portcal.numerics.hazard.area import AreaCells, DepthLayer
from portcal.numerics.hazard.recurrence import (
    MAGNITUDE_STEP,
    MIN_MAGNITUDE,
    ObservationPeriod,
    Recurrence,
    binned,
    fit_recurrence,
    magnitude_shares,
)

LAYERS = (
    DepthLayer("crustal", 10.0),
    DepthLayer("plate_boundary", 40.0),
    DepthLayer("intraslab", 90.0),
    DepthLayer("intraslab", 160.0),
)
# The relation was fitted to nothing near so deep as the last, and deeper events are left out.
LAYER_BOTTOMS_KM = (25.0, 60.0, 120.0, 200.0)
# Early catalogues missed deep events, so each group of layers has its own periods and law.
DEPTH_GROUPS = {"shallow": (0, 1), "deep": (2, 3)}

CELL_DEG = 0.1
# Rate falls off as exp(-(distance / SMOOTHING_KM)²).
SMOOTHING_KM = 50.0
# A kernel's largest magnitude is the largest mainshock of its group nearby, plus a margin.
NEIGHBOURHOOD_KM = 100.0
MAGNITUDE_MARGIN = 0.3
MAX_MAGNITUDE_RANGE = (7.3, 8.5)

_KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
_SPREAD_DEG = SMOOTHING_KM / math.sqrt(2) / _KM_PER_DEGREE
_KERNEL_SPREADS = 5


@dataclass(frozen=True, eq=False)
class Mainshocks:
    """A declustered catalogue, with times in fractional years."""

    year: Floats
    lat: Floats
    lon: Floats
    depth_km: Floats
    magnitude: Floats


@dataclass(frozen=True, eq=False)
class Seismicity:
    """The law of one group of layers, and the kernels that share its rate.

    Attributes:
        magnitude: Of all the group's mainshocks, in the order of the flags in `recurrence`.
        lat, lon, layer, max_magnitude: Of each kernel. Layers are places in LAYERS.
    """

    recurrence: Recurrence
    magnitude: Floats
    lat: Floats
    lon: Floats
    layer: Integers
    max_magnitude: Floats

    def annual_rates(self, edges: Floats) -> Floats:
        """Give each kernel's earthquakes a year in bins of magnitude.

        A bin's rate goes to the kernels that allow its magnitude. Truncating each kernel's own law
        would lose over half of the great earthquakes that the catalogue shows.
        """
        shares = magnitude_shares(edges, self.recurrence.b_value, self.max_magnitude.max())
        allowed = edges[:-1] < self.max_magnitude[:, None]
        return allowed * (self.recurrence.annual_rate * shares / allowed.sum(axis=0).clip(min=1))


def magnitude_edges() -> Floats:
    """Give the bounds of the bins of magnitude that area sources use."""
    top = MAX_MAGNITUDE_RANGE[1] + MAGNITUDE_STEP / 2
    return binned(np.arange(MIN_MAGNITUDE, top, MAGNITUDE_STEP))


def fit_seismicity(events: Mainshocks, observation: ObservationPeriod) -> dict[str, Seismicity]:
    """Fit each group of depths that has an earthquake in a complete period."""
    layer = np.searchsorted(LAYER_BOTTOMS_KM, events.depth_km, side="left")
    groups = {}
    for name, layers in DEPTH_GROUPS.items():
        member = np.isin(layer, layers) & (events.magnitude >= MIN_MAGNITUDE)
        lat, lon, magnitude = events.lat[member], events.lon[member], events.magnitude[member]
        recurrence = fit_recurrence(events.year[member], magnitude, observation)
        if (counted := recurrence.counted).any():
            largest = _largest_nearby(unit_vectors(lat, lon), magnitude)[counted]
            ceiling = np.clip(binned(largest + MAGNITUDE_MARGIN), *MAX_MAGNITUDE_RANGE)
            groups[name] = Seismicity(
                recurrence, magnitude, lat[counted], lon[counted], layer[member][counted], ceiling
            )
    return groups


def _largest_nearby(points: Floats, magnitude: Floats) -> Floats:
    """Give the largest magnitude near each event, or zero if none would raise its ceiling."""
    large = magnitude > MAX_MAGNITUDE_RANGE[0] - MAGNITUDE_MARGIN
    near = points.T @ points[:, large] >= math.cos(NEIGHBOURHOOD_KM / EARTH_RADIUS_KM)
    return (near * magnitude[large]).max(axis=1, initial=0.0)


def area_cells(groups: list[Seismicity], cell_deg: float = CELL_DEG) -> AreaCells:
    """Integrate the kernels over a grid of cells."""
    edges = magnitude_edges()
    magnitudes = (edges[:-1] + edges[1:]) / 2
    if not groups:
        nothing = np.zeros((0, len(LAYERS), len(magnitudes)))
        return AreaCells(np.zeros((3, 0)), LAYERS, magnitudes, nothing)
    lat = np.concatenate([group.lat for group in groups])
    lon = np.concatenate([group.lon for group in groups])
    layer = np.concatenate([group.layer for group in groups])
    kernel_rates = np.concatenate([group.annual_rates(edges) for group in groups])

    # A kernel is a product of two normal laws, so a grid is a product of two matrices.
    row_lat, row_shares = _strips(lat, np.full(len(lat), _SPREAD_DEG), cell_deg)
    column_lon, column_shares = _strips(lon, _SPREAD_DEG / np.cos(np.radians(lat)), cell_deg)
    reached = np.flatnonzero(row_shares.T @ column_shares)
    rates = np.empty((len(reached), len(LAYERS), len(magnitudes)))
    for place in range(len(LAYERS)):
        member = np.flatnonzero(layer == place)
        laws, law_of = np.unique(kernel_rates[member], axis=0, return_inverse=True)
        kernels = np.empty((len(laws), len(reached)))
        for law in range(len(laws)):
            alike = member[law_of == law]
            kernels[law] = (row_shares[alike].T @ column_shares[alike]).ravel()[reached]
        np.matmul(kernels.T, laws, out=rates[:, place])
    rows, columns = np.divmod(reached, len(column_lon))
    return AreaCells(unit_vectors(row_lat[rows], column_lon[columns]), LAYERS, magnitudes, rates)


def _strips(centre: Floats, spread: Floats, cell_deg: float) -> tuple[Floats, Floats]:
    """Give the middles of strips that cover all the kernels, and each kernel's share in each."""
    first = math.floor((centre - _KERNEL_SPREADS * spread).min() / cell_deg)
    last = math.ceil((centre + _KERNEL_SPREADS * spread).max() / cell_deg)
    edges = np.arange(first, last + 1) * cell_deg
    scores = np.clip((edges - centre[:, None]) / spread[:, None], -_KERNEL_SPREADS, _KERNEL_SPREADS)
    return edges[:-1] + cell_deg / 2, np.diff(scipy.special.ndtr(scores))
