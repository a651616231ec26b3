"""Area sources: cells of Poisson point sources, and what faults take out of them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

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
_NODE_STEP = math.log1p(REACH_KM / _NODE_OFFSET_KM) / (_NODES - 1)
_SITES_AT_ONCE, _SITES_KEPT = 24, 256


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
    _by_site: dict[bytes, Floats] = field(default_factory=dict, init=False, repr=False)

    def rates_by_distance(self, site: Floats) -> Floats:
        """Share each cell's rates between the two tabulated distances nearest to its own.

        The first sites' answers are kept, as they serve every kind of ground motion.
        """
        if (known := self._by_site.get(site.tobytes())) is not None:
            return known
        cosine = site @ self.centres
        near = np.flatnonzero(cosine > math.cos(REACH_KM / EARTH_RADIUS_KM))
        distance_km = EARTH_RADIUS_KM * np.arccos(np.minimum(cosine[near], 1.0))
        position = np.log1p(distance_km / _NODE_OFFSET_KM) / _NODE_STEP
        node = np.minimum(position.astype(np.int64), _NODES - 2)
        onward = position - node
        places = np.column_stack([node, node + 1]).ravel(), near.repeat(2)
        weights = np.column_stack([1 - onward, onward]).ravel()
        sharing = scipy.sparse.coo_array((weights, places), shape=(_NODES, len(self.rates)))
        shared = sharing @ self.rates.reshape(-1, len(self.layers) * len(self.magnitudes))
        if len(self._by_site) < _SITES_KEPT:
            self._by_site[site.tobytes()] = shared
        return shared


def area_rate_function(
    cells: AreaCells, acceleration_gal: Floats, motion: GroundMotion
) -> Callable[[Floats], Floats]:
    """Make the function that gives exceedances a year, by site (a column of unit vectors).

    The relation is evaluated once, on a table of distances.
    """
    node_km = _NODE_OFFSET_KM * np.expm1(_NODE_STEP * np.arange(_NODES))[:, None]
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

    def exceedance_rates(sites: Floats) -> Floats:
        found = np.zeros((sites.shape[1], len(acceleration_gal)))
        # Always a whole block, so that a site's sums round alike however many others there are.
        block = np.zeros((_SITES_AT_ONCE, len(table)))
        for first in range(0, len(found), _SITES_AT_ONCE):
            own = sites.T[first : first + _SITES_AT_ONCE]
            for place, site in enumerate(own):
                block[place] = cells.rates_by_distance(site).ravel()
            found[first : first + len(own), reached] = (block @ table)[: len(own)]
        return found

    return exceedance_rates


def without_faults(
    cells: AreaCells, faults: Sequence[Fault], *, overwrite: bool = False
) -> tuple[AreaCells, Floats]:
    """Take each fault's earthquakes out of the area sources, and give the rates taken.

    A catalogue holds the faults' earthquakes too, so rates fitted to it would count them again.
    A fault takes no more than its own long-run rate: a slow one leaves no hole in a busy region.
    `overwrite` spares a copy of some 80 MB, and leaves `cells` unfit for further use.
    """
    rates = cells.rates if overwrite or not faults else cells.rates.copy()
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
