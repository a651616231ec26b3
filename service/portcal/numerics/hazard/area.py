"""Area sources: cells of Poisson point sources, and what faults take out of them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from portcal.numerics.arrays import Floats, Integers
from portcal.numerics.attenuation.relation import Tectonics
from portcal.numerics.geodesy import EARTH_RADIUS_KM
from portcal.numerics.hazard.faults import Fault
from portcal.numerics.hazard.ground_motion import REACH_KM, GroundMotion
from portcal.numerics.hazard.overlap import cap

# An area earthquake could be a fault's own if it is this near to it in place and in size.
OVERLAP_KM = 25.0
OVERLAP_MAGNITUDE = 0.3

# Ground motion is tabulated at distances evenly spaced in ln(distance + offset).
_NODES = 128
_NODE_OFFSET_KM = 10.0


@dataclass(frozen=True)
class DepthLayer:
    tectonics: Tectonics
    depth_km: float


@dataclass(frozen=True, eq=False)
class AreaCells:
    """Point sources under the centres of cells.

    Attributes:
        centres: Unit vectors, one column a cell.
        rates: Earthquakes a year by cell, layer and magnitude.
    """

    centres: Floats
    layers: tuple[DepthLayer, ...]
    magnitudes: Floats
    rates: Floats


def area_rate_function(
    cells: AreaCells, acceleration_gal: Floats, motion: GroundMotion
) -> Callable[[Floats], Floats]:
    """Make the function that gives exceedances a year at one site's unit vector.

    The relation is evaluated once, on a table of distances. A site then only shares each cell's
    rates between the two nearest distances of the table.
    """
    step = math.log1p(REACH_KM / _NODE_OFFSET_KM) / (_NODES - 1)
    node_km = _NODE_OFFSET_KM * np.expm1(step * np.arange(_NODES))[:, None]
    table: Floats = np.empty(
        (_NODES, len(cells.layers), len(cells.magnitudes), len(acceleration_gal))
    )
    for place, layer in enumerate(cells.layers):
        at = cells.magnitudes, layer.depth_km, np.hypot(node_km, layer.depth_km)
        table[:, place] = motion.exceedance(*at, layer.tectonics, acceleration_gal)
    table = table.reshape(-1, len(acceleration_gal))
    # With no scatter, the largest accelerations are out of every cell's reach.
    reached = np.flatnonzero(table.any(axis=0))
    table = table.take(reached, axis=1)
    rates = cells.rates.reshape(-1, len(cells.layers) * len(cells.magnitudes))

    def exceedance_rates(site: Floats) -> Floats:
        cosine = site @ cells.centres
        near = np.flatnonzero(cosine > math.cos(REACH_KM / EARTH_RADIUS_KM))
        distance_km = EARTH_RADIUS_KM * np.arccos(np.minimum(cosine[near], 1.0))
        position = np.log1p(distance_km / _NODE_OFFSET_KM) / step
        node = np.minimum(position.astype(np.int64), _NODES - 2)
        onward = position - node
        places = np.column_stack([node, node + 1]).ravel(), near.repeat(2)
        weights = np.column_stack([1 - onward, onward]).ravel()
        sharing = scipy.sparse.coo_array((weights, places), shape=(_NODES, len(rates)))
        found = np.zeros(len(acceleration_gal))
        found[reached] = (sharing @ rates).ravel() @ table
        return found

    return exceedance_rates


def without_faults(cells: AreaCells, faults: Sequence[Fault]) -> tuple[AreaCells, Floats]:
    """Take each fault's earthquakes out of the area sources, and give the rates taken.

    A catalogue holds the faults' earthquakes too, so rates fitted to it would count them again.
    A fault takes no more than its own long-run rate: a slow one leaves no hole in a busy region.
    """
    rates = cells.rates.copy() if faults else cells.rates
    taken = np.zeros(len(faults))
    for index, fault in enumerate(faults):
        low, high = fault.magnitude_range
        bounds = [low - OVERLAP_MAGNITUDE, high + OVERLAP_MAGNITUDE]
        sizes = slice(*np.searchsorted(cells.magnitudes, bounds))
        zone = (*_near_fault(cells, fault), sizes)
        if (present := rates[zone].sum()) > 0:
            taken[index] = min(present, fault.earthquakes_per_year)
            rates[zone] *= 1 - taken[index] / present
    return replace(cells, rates=rates), taken


def _near_fault(cells: AreaCells, fault: Fault) -> tuple[Integers, Integers]:
    """Give the cell and the layer of every point source within OVERLAP_KM of a fault."""
    middle, radius = cap(fault)
    radius += OVERLAP_KM / EARTH_RADIUS_KM
    candidates = np.flatnonzero(middle @ cells.centres > math.cos(radius))
    points = cells.centres[:, candidates].repeat(len(cells.layers), axis=1)
    depth_km = np.tile([layer.depth_km for layer in cells.layers], len(candidates))
    distance_km = np.min(
        [rupture.surface.distance_km(points, depth_km, OVERLAP_KM) for rupture in fault.ruptures],
        axis=0,
    )
    candidate, layers = np.divmod(np.flatnonzero(np.isfinite(distance_km)), len(cells.layers))
    return candidates[candidate], layers
