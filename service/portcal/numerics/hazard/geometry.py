"""Rupture surfaces, and the shortest distance to them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from portcal.numerics.arrays import Floats
from portcal.numerics.geodesy import EARTH_RADIUS_KM, unit_vectors


def bearing_deg(start: Floats, end: Floats) -> float:
    """Give the direction from one unit vector to another, clockwise from north."""
    east = start[0] * end[1] - start[1] * end[0]
    north = end[2] - start[2] * (start @ end)
    return math.degrees(math.atan2(east, north)) % 360


@dataclass(frozen=True)
class Plane:
    """A rectangle whose top edge starts at (lat, lon) and runs along the strike.

    The strike is clockwise from north. The plane dips to its right, or to its left if the dip
    is above 90°.
    """

    lat: float
    lon: float
    top_depth_km: float
    length_km: float
    width_km: float
    strike_deg: float
    dip_deg: float

    def __post_init__(self) -> None:
        if not (self.length_km > 0 and self.width_km > 0):
            raise ValueError(f"a plane of {self.length_km:g} by {self.width_km:g} km has no area")
        if not 0 < self.dip_deg < 180:
            raise ValueError(f"dip must lie between 0 and 180°, not {self.dip_deg:g}")
        if not self.top_depth_km >= 0:
            raise ValueError(f"a top depth of {self.top_depth_km:g} km is above the ground")

    @property
    def centre_depth_km(self) -> float:
        return self.top_depth_km + self.width_km / 2 * math.sin(math.radians(self.dip_deg))

    def distance_km(self, points: Floats, depth_km: Floats | float) -> Floats:
        """Measure in the azimuthal equidistant projection about the start of the top edge."""
        along, across, up = self._axes() @ points
        stretch = EARTH_RADIUS_KM / np.sinc(np.arccos(np.clip(up, -1, 1)) / np.pi)
        along, across, below = along * stretch, across * stretch, depth_km - self.top_depth_km
        dip = math.radians(self.dip_deg)
        down_dip = across * math.cos(dip) + below * math.sin(dip)
        off_plane = across * math.sin(dip) - below * math.cos(dip)
        past_end = along - np.clip(along, 0, self.length_km)
        past_edge = down_dip - np.clip(down_dip, 0, self.width_km)
        return np.sqrt(past_end**2 + past_edge**2 + off_plane**2)

    def corners(self) -> Floats:
        """Give the four corners as unit vectors, top edge first."""
        along_km = np.array([0.0, 1, 1, 0]) * self.length_km
        return self.positions(along_km, np.array([0.0, 0, 1, 1]) * self.width_km)[0]

    def positions(self, along_km: Floats, down_dip_km: Floats) -> tuple[Floats, Floats]:
        """Give points of the plane as unit vectors, along a new first axis, and their depths."""
        dip = math.radians(self.dip_deg)
        along, across = along_km / EARTH_RADIUS_KM, down_dip_km * math.cos(dip) / EARTH_RADIUS_KM
        angle = np.hypot(along, across)
        shrink = np.sinc(angle / np.pi)
        local = np.stack([along * shrink, across * shrink, np.cos(angle)])
        points = (self._axes().T @ local.reshape(3, -1)).reshape(local.shape)
        return points, self.top_depth_km + down_dip_km * math.sin(dip)

    def part(self, from_km: float, to_km: float) -> "Plane":
        """Give the stretch between two distances along the strike."""
        start, end = self.positions(np.array([from_km, to_km]), np.zeros(2))[0].T
        return replace(
            self,
            lat=math.degrees(math.asin(start[2])),
            lon=math.degrees(math.atan2(start[1], start[0])),
            length_km=float(to_km - from_km),
            strike_deg=bearing_deg(start, end),
        )

    def _axes(self) -> Floats:
        """Give, as rows, the directions along the strike, to its right and upward."""
        lat, lon, strike = map(math.radians, (self.lat, self.lon, self.strike_deg))
        sin_lat, cos_lat = math.sin(lat), math.cos(lat)
        sin_lon, cos_lon = math.sin(lon), math.cos(lon)
        east = [-sin_lon, cos_lon, 0]
        north = [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat]
        up = [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
        sin, cos = math.sin(strike), math.cos(strike)
        return np.array([[sin, cos, 0], [cos, -sin, 0], [0, 0, 1]]) @ np.array([east, north, up])


@dataclass(frozen=True)
class Planes:
    """Rectangles that break together."""

    segments: tuple[Plane, ...]

    @property
    def depth_km(self) -> float:
        """The depth of the centre of area, which stands for the focal depth."""
        areas = [plane.length_km * plane.width_km for plane in self.segments]
        return float(np.average([plane.centre_depth_km for plane in self.segments], weights=areas))

    def footprint(self) -> Floats:
        """Give unit vectors whose hull holds the surface, seen from above."""
        return np.hstack([plane.corners() for plane in self.segments])

    def distance_km(self, points: Floats, depth_km: Floats | float, within_km: float) -> Floats:
        """Give the shortest distance from a depth under each unit vector: infinite if too far."""
        nearest = np.min([plane.distance_km(points, depth_km) for plane in self.segments], axis=0)
        return np.where(nearest < within_km, nearest, np.inf)


@dataclass(frozen=True, eq=False)
class PointCloud:
    """A curved surface, such as a plate boundary, sampled at points."""

    lat: Floats
    lon: Floats
    point_depth_km: Floats
    depth_km: float

    def footprint(self) -> Floats:
        return unit_vectors(self.lat, self.lon)

    def distance_km(self, points: Floats, depth_km: Floats | float, within_km: float) -> Floats:
        positions = (points * (EARTH_RADIUS_KM - depth_km)).T
        return self._tree.query(positions, distance_upper_bound=within_km)[0]

    @cached_property
    def _tree(self) -> Any:
        positions = self.footprint() * (EARTH_RADIUS_KM - self.point_depth_km)
        return scipy.spatial.KDTree(positions.T, leafsize=64)


RuptureSurface = Planes | PointCloud
