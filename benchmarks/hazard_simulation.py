"""The hazard by simulation: draw a long catalogue from the sources, and count.

It shares no formula with the product. Epicentres and magnitudes are continuous, renewal times
are drawn, and a rupture's distance is that of the nearest point of a fine mesh.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portcal.numerics.arrays import Floats, Integers
from portcal.numerics.hazard.area import AreaCells
from portcal.numerics.hazard.faults import Fault
from portcal.numerics.hazard.geometry import Plane, PointCloud, RuptureSurface
from portcal.numerics.hazard.occurrence import Occurrence, Poisson, Renewal
from portcal.numerics.hazard.seismicity import (
    CELL_DEG,
    LAYERS,
    SMOOTHING_KM,
    Seismicity,
    magnitude_edges,
)

WINDOW_YEARS = 50
KM_PER_DEGREE = 111.195
TERMS = {"crustal": 0.0, "plate_boundary": -0.02, "intraslab": 0.12}


class Emitters(NamedTuple):
    """Places about which epicentres scatter normally, with yearly rates by bin of magnitude."""

    lat: Floats
    lon: Floats
    layer: Integers
    rates: Floats
    spread_km: float


def kernels(groups: Sequence[Seismicity]) -> Emitters:
    """The smoothed seismicity itself, before it is cut into cells."""
    columns = [(g.lat, g.lon, g.layer, g.annual_rates(magnitude_edges())) for g in groups]
    lat, lon, layer, rates = map(np.concatenate, zip(*columns, strict=True))
    return Emitters(lat, lon, layer, rates, SMOOTHING_KM / np.sqrt(2))


def cell_emitters(cells: AreaCells) -> Emitters:
    """The cells, which alone know what the faults have taken out."""
    x, y, z = cells.centres.repeat(len(LAYERS), axis=1)
    layer = np.tile(np.arange(len(LAYERS)), len(cells.rates))
    rates = cells.rates.reshape(len(layer), -1)
    spread_km = CELL_DEG * KM_PER_DEGREE / np.sqrt(12)
    return Emitters(np.degrees(np.arcsin(z)), np.degrees(np.arctan2(y, x)), layer, rates, spread_km)


def window_maxima(
    emitters: Emitters, faults: Sequence[Fault], lat: float, lon: float, windows: int, seed: int
) -> Floats:
    """Give the largest acceleration at a site in each of many windows of 50 years."""
    generator = np.random.default_rng(seed)
    maxima = np.zeros(windows)

    def shake(window: Integers, mw: Floats, depth: Floats, x: Floats, term: Floats) -> None:
        mw = np.minimum(mw, 8.3)
        log_pgv = 0.58 * mw + 0.0038 * depth + term - 1.29 - 0.002 * x
        log_pgv += generator.normal(0, 0.23, len(x)) - np.log10(x + 0.0028 * 10 ** (mw / 2))
        np.maximum.at(maxima, window, 14 * 10 ** (log_pgv + 1.83 - 0.66 * np.log10(240)))

    near = np.flatnonzero(haversine_km(lat, lon, emitters.lat, emitters.lon) < 700)
    counts = generator.poisson(emitters.rates[near] * WINDOW_YEARS * windows)
    emitter, size = np.divmod(np.arange(counts.size).repeat(counts.ravel()), counts.shape[1])
    emitter = near[emitter]
    north, east = generator.normal(0, emitters.spread_km / KM_PER_DEGREE, (2, len(emitter)))
    east /= np.cos(np.radians(emitters.lat[emitter]))
    distance = haversine_km(lat, lon, emitters.lat[emitter] + north, emitters.lon[emitter] + east)
    layer = emitters.layer[emitter]
    depth = np.array([model.depth_km for model in LAYERS])[layer]
    edges = magnitude_edges()
    shake(
        generator.integers(windows, size=len(emitter)),
        generator.uniform(edges[size], edges[size + 1]),
        depth,
        np.hypot(distance, depth),
        np.array([TERMS[model.tectonics] for model in LAYERS])[layer],
    )
    for fault in faults:
        window = _windows_struck(fault.occurrence, windows, generator)
        weights, members = zip(*fault.patterns, strict=True)
        drawn = [members[place] for place in generator.choice(len(weights), len(window), p=weights)]
        window = window.repeat([len(ruptures) for ruptures in drawn])
        rupture = np.array([place for ruptures in drawn for place in ruptures], dtype=np.int64)
        low, high, depth, distance = np.array(
            [
                (r.min_magnitude, r.max_magnitude, r.surface.depth_km, mesh_km(r.surface, lat, lon))
                for r in fault.ruptures
            ]
        )[rupture].T
        shake(
            window, generator.uniform(low, high), depth, distance, np.array(TERMS[fault.tectonics])
        )
    return maxima


def standard_scores(maxima: Floats, levels_gal: Floats, return_periods: Sequence[int]) -> Floats:
    """Give how far the share of windows above each level is from its due, in standard errors."""
    due = 1 - (1 - 1 / np.array(return_periods)) ** WINDOW_YEARS
    found = (maxima[:, None] > levels_gal).mean(axis=0)
    return (found - due) / np.sqrt(due * (1 - due) / len(maxima))


def _windows_struck(law: Occurrence, windows: int, generator: np.random.Generator) -> Integers:
    if isinstance(law, Poisson):
        count = generator.poisson(windows * WINDOW_YEARS / law.mean_interval_years)
        return generator.integers(windows, size=count)
    if isinstance(law, Renewal):
        mean, waits = law.mean_interval_years, np.empty(0)
        for _ in range(20):  # enough unless the fault is long overdue
            drawn = generator.wald(mean, mean / law.aperiodicity**2, windows) - law.elapsed_years
            waits = np.append(waits, drawn[drawn > 0])
            if len(waits) >= windows:
                return np.flatnonzero(waits[:windows] < WINDOW_YEARS)
    return np.flatnonzero(generator.random(windows) < law.probability)


def haversine_km(lat: float, lon: float, other_lat: Floats, other_lon: Floats) -> Floats:
    a, b = np.radians(lat), np.radians(other_lat)
    across = np.cos(a) * np.cos(b) * np.sin(np.radians(other_lon - lon) / 2) ** 2
    return 2 * 6371 * np.arcsin(np.sqrt(np.sin((b - a) / 2) ** 2 + across))


def mesh_km(surface: RuptureSurface, lat: float, lon: float) -> float:
    if isinstance(surface, PointCloud):
        meshes = [(surface.lat, surface.lon, surface.point_depth_km)]
    else:
        meshes = [_mesh(plane) for plane in surface.segments]
    return min(np.hypot(haversine_km(lat, lon, *mesh[:2]), mesh[2]).min() for mesh in meshes)


def _mesh(plane: Plane) -> tuple[Floats, Floats, Floats]:
    """Reach each point of the plane by its bearing and distance from the start of the top edge."""
    along, down = np.meshgrid(
        np.linspace(0, plane.length_km, 90), np.linspace(0, plane.width_km, 50)
    )
    dip, lat = np.radians([plane.dip_deg, plane.lat])
    across = down * np.cos(dip)
    angle = np.hypot(along, across) / 6371
    bearing = np.radians(plane.strike_deg) + np.arctan2(across, along)
    sine = np.sin(lat) * np.cos(angle) + np.cos(lat) * np.sin(angle) * np.cos(bearing)
    eastward = np.sin(bearing) * np.sin(angle) * np.cos(lat)
    turn = np.arctan2(eastward, np.cos(angle) - np.sin(lat) * sine)
    depth = plane.top_depth_km + down * np.sin(dip)
    return np.degrees(np.arcsin(sine)), plane.lon + np.degrees(turn), depth
