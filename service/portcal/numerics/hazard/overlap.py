"""Which sources of one model stand for the same earthquakes as those of another.

Each source of the yielding model is cut into strips along its strike, and a strip is covered if a
matching source of the prevailing model passes near it. All the thresholds are our own choice.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from portcal.numerics.arrays import Flags, Floats
from portcal.numerics.geodesy import EARTH_RADIUS_KM
from portcal.numerics.hazard.faults import Fault
from portcal.numerics.hazard.geometry import Plane, Planes, PointCloud, RuptureSurface

# A source that is covered this far yields whole. One that is covered less loses those strips.
YIELDING_SHARE = 0.5

# Two models of one fault lie this near each other.
_CRUST_KM, _PLATE_KM = 6.0, 15.0
# Crustal faults that cross at a wider angle are different faults.
_CROSSING_DEG = 45.0
# Earthquakes on one plate boundary that differ by more than this are different earthquakes.
_MAGNITUDE_GAP = 0.5
# No fault in the crust is this wide, whatever its file calls it.
_WIDE_KM = 50.0
# Less is a neighbour that touches, unless most of that neighbour lies on the source.
_TOUCHING_SHARE = 0.25
_STRIP_KM, _FEWEST_STRIPS, _CLOUD_SAMPLES = 10.0, 10, 200


@dataclass(frozen=True)
class Cover:
    """How a source is covered.

    Attributes:
        by: The sources that cover it, that with the largest part first.
        share: Of its length.
        rest: What still counts of it. None if it yields whole.
    """

    by: tuple[str, ...]
    share: float
    rest: Fault | None


class _Samples(NamedTuple):
    """Unit vectors and depths by position down the dip and by strip, and each strip's weight."""

    points: Floats
    depth_km: Floats
    weights: Floats


def covers(yielding: Mapping[str, Fault], prevailing: Mapping[str, Fault]) -> dict[str, Cover]:
    """Give the cover of each yielding source that has any. They must be single sets of planes."""
    if not (yielding and prevailing):
        return {}
    ids = list(yielding)
    middles, radii = map(np.array, zip(*map(cap, yielding.values()), strict=True))
    found: dict[str, dict[str, Flags]] = {}
    for rival_id, rival in prevailing.items():
        middle, radius = cap(rival)
        apart = np.arccos(np.minimum(middles @ middle, 1.0))
        near = np.flatnonzero(apart < radii + radius + _PLATE_KM / EARTH_RADIUS_KM)
        matches = {
            ids[place]: strips
            for place in near
            if _are_alike(yielding[ids[place]], rival)
            and (strips := _covered_strips(yielding[ids[place]], rival)) is not None
        }
        for source_id, strips in matches.items():
            others = [yielding[other] for other in matches if other != source_id]
            if not _has_better_match(yielding[source_id], others, rival):
                found.setdefault(source_id, {})[rival_id] = strips
    return {key: _cover(yielding[key], found[key]) for key in ids if key in found}


def cap(fault: Fault) -> tuple[Floats, float]:
    """Give the middle and the radius, in radians, of a circle that holds a fault from above."""
    footprint = np.hstack([rupture.surface.footprint() for rupture in fault.ruptures])
    middle = footprint.sum(axis=1)
    middle /= np.linalg.norm(middle)
    return middle, math.acos(min((middle @ footprint).min(), 1.0))


def _are_alike(source: Fault, rival: Fault) -> bool:
    if "intraslab" in (source.tectonics, rival.tectonics):
        return source.tectonics == rival.tectonics and _gap(source, rival)[0] <= _MAGNITUDE_GAP
    is_wide = any(plane.width_km >= _WIDE_KM for plane in _planes(rival))
    if source.tectonics == "crustal":
        return not is_wide and (rival.tectonics == "crustal" or bool(_planes(rival)))
    is_boundary = is_wide or rival.tectonics == "plate_boundary"
    return is_boundary and _gap(source, rival)[0] <= _MAGNITUDE_GAP


def _gap(source: Fault, rival: Fault) -> tuple[float, float]:
    """Give the gap between two ranges of magnitude, and that between their middles."""
    (low, high), (rival_low, rival_high) = source.magnitude_range, rival.magnitude_range
    apart = max(low - rival_high, rival_low - high, 0.0)
    return round(apart, 6), abs(low + high - rival_low - rival_high) / 2


def _has_better_match(source: Fault, others: Sequence[Fault], rival: Fault) -> bool:
    """Where a boundary has both a great and a giant earthquake, a rival stands for one of them."""
    return source.tectonics != "crustal" and any(
        other.tectonics == source.tectonics
        and _gap(other, rival) < _gap(source, rival)
        and (_lies_on(source, other) or _lies_on(other, source))
        for other in others
    )


def _lies_on(source: Fault, other: Fault) -> bool:
    return _share_near(source, [rupture.surface for rupture in other.ruptures], False) >= 0.5


def _covered_strips(source: Fault, rival: Fault) -> Flags | None:
    """Tell which strips a rival covers, or give None if it is only a neighbour."""
    in_crust = source.tectonics == "crustal"
    surfaces = [rupture.surface for rupture in rival.ruptures]
    if in_crust and (planes := _planes(rival)):
        strike_deg = max(_planes(source), key=lambda plane: plane.length_km).strike_deg
        surfaces = [
            Planes((plane,))
            for plane in planes
            if abs((plane.strike_deg - strike_deg + 90) % 180 - 90) <= _CROSSING_DEG
        ]
    if not surfaces:
        return None
    samples = _samples(source, in_crust)
    strips = _near(samples, surfaces, in_crust)
    if not strips.any():
        return None
    if samples.weights @ strips >= _TOUCHING_SHARE:
        return strips
    return strips if _share_near(rival, [source.ruptures[0].surface], in_crust) >= 0.5 else None


def _share_near(fault: Fault, surfaces: Sequence[RuptureSurface], in_crust: bool) -> float:
    samples = _samples(fault, in_crust)
    return float(samples.weights @ _near(samples, surfaces, in_crust))


def _near(samples: _Samples, surfaces: Sequence[RuptureSurface], in_crust: bool) -> Flags:
    points, depth_km = samples.points.reshape(3, -1), samples.depth_km.ravel()
    reach_km = _CRUST_KM if in_crust else _PLATE_KM
    near = [np.isfinite(surface.distance_km(points, depth_km, reach_km)) for surface in surfaces]
    return np.logical_or.reduce(np.reshape(near, (-1, len(samples.weights))))


def _samples(fault: Fault, in_crust: bool) -> _Samples:
    # Models of a crustal fault agree on its trace far better than on its dip.
    fractions = np.array([0.0, 0.5] if in_crust else [0.25, 0.5, 0.75])[:, None]
    parts = []
    for plane in _planes(fault):
        edges_km = _strip_edges_km(plane)
        along_km, down_km = np.broadcast_arrays(
            (edges_km[:-1] + edges_km[1:]) / 2, fractions * plane.width_km
        )
        parts.append((*plane.positions(along_km, down_km), np.diff(edges_km)))
    for cloud in (rupture.surface for rupture in fault.ruptures):
        if isinstance(cloud, PointCloud):
            kept = slice(None, None, math.ceil(len(cloud.lat) / _CLOUD_SAMPLES))
            points = cloud.footprint()[:, None, kept].repeat(len(fractions), axis=1)
            depth_km = np.broadcast_to(cloud.point_depth_km[kept], points.shape[1:])
            parts.append((points, depth_km, np.ones(points.shape[2])))
    points, depth_km, weights = (np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))
    return _Samples(points, depth_km, weights / weights.sum())


def _cover(source: Fault, strips_by_rival: Mapping[str, Flags]) -> Cover:
    weights = _samples(source, source.tectonics == "crustal").weights
    by = sorted(strips_by_rival, key=lambda rival: (-(weights @ strips_by_rival[rival]), rival))
    covered = np.logical_or.reduce(list(strips_by_rival.values()))
    share = round(float(weights @ covered), 6)
    return Cover(tuple(by), share, None if share >= YIELDING_SHARE else _without(source, covered))


def _without(source: Fault, covered: Flags) -> Fault:
    """Cut strips out of a source, which keeps its magnitudes and its rate."""
    [rupture] = source.ruptures
    kept, flags = [], iter(covered.tolist())
    for plane in _planes(source):
        edges_km, first = _strip_edges_km(plane), 0
        for is_covered, run in groupby([next(flags) for _ in edges_km[1:]]):
            last = first + len(list(run))
            if not is_covered:
                kept.append(plane.part(edges_km[first], edges_km[last]))
            first = last
    return replace(source, ruptures=(replace(rupture, surface=Planes(tuple(kept))),))


def _strip_edges_km(plane: Plane) -> Floats:
    count = max(_FEWEST_STRIPS, math.ceil(plane.length_km / _STRIP_KM))
    return np.linspace(0, plane.length_km, count + 1)


def _planes(fault: Fault) -> list[Plane]:
    surfaces = (rupture.surface for rupture in fault.ruptures)
    return [plane for s in surfaces if isinstance(s, Planes) for plane in s.segments]
