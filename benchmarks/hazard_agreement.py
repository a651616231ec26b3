"""The hazard against finer cells, an independent simulation, and the real mainshocks."""

import tempfile
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from benchmarks import hazard_simulation as simulation
from benchmarks.measure import show
from portcal import Workspace, shipped
from portcal.numerics.arrays import Floats
from portcal.numerics.geodesy import great_circle_km
from portcal.numerics.hazard.area import without_faults
from portcal.numerics.hazard.curves import site_hazard
from portcal.numerics.hazard.faults import Fault
from portcal.numerics.hazard.ground_motion import DEFAULT_MOTION
from portcal.numerics.hazard.seismicity import CELL_DEG, LAYER_BOTTOMS_KM, LAYERS, Mainshocks
from portcal.store import frames
from portcal.studies.hazard import calculation, catalogue, comparison
from portcal.studies.hazard.settings import HazardSettings
from portcal.studies.hazard.sources import Sources
from portcal.studies.study import Selection

PERIODS = (25, 50, 75, 100, 200, 475, 500, 1000)
ANALYSIS_YEAR = 2026
# The shipped catalogue is complete from magnitude 5.5 since then.
RECORDED_SINCE = 1963


def shipped_sites() -> tuple[Floats, Floats]:
    """Give the five cities, then the ports."""
    tables = [shipped.table(name).select("lat", "lon") for name in ("cities.csv", "sites.csv")]
    lat, lon = pl.concat(tables).to_numpy().T
    return lat, lon


def recorded_rate(events: Mainshocks, lat: Floats, lon: Floats, level_gal: Floats) -> float:
    """Give how often a year the real mainshocks should have exceeded the level of a mean site."""
    layer = np.searchsorted(LAYER_BOTTOMS_KM, events.depth_km)
    exceedances = 0.0
    for place, model in enumerate(LAYERS):
        use = (layer == place) & (events.year >= RECORDED_SINCE)
        across = great_circle_km(lat[:, None], lon[:, None], events.lat[use], events.lon[use])
        magnitude, depth = events.magnitude[use], events.depth_km[use]
        for distance, gal in zip(np.hypot(across, depth), level_gal[:, None], strict=True):
            chances = DEFAULT_MOTION.exceedance(magnitude, depth, distance, model.tectonics, gal)
            exceedances += chances.sum()
    return exceedances / len(lat) / (events.year.max() - RECORDED_SINCE)


def source_model(workspace: Workspace, year: int = ANALYSIS_YEAR, **settings: Any) -> Sources:
    """Give the sources that a run would count, without running."""
    chosen = HazardSettings(**settings)
    with workspace._engine.store.reading() as connection:
        inputs = calculation.select(
            Selection(partial(frames.query, connection), chosen, year, year)
        )
    return calculation.source_model(inputs, chosen)


def shipped_faults() -> list[Fault]:
    with tempfile.TemporaryDirectory() as scratch:
        workspace = Workspace(scratch)
        workspace.run("seismic", report=False)
        return list(source_model(workspace).faults.values())


def main() -> None:
    events, (lat, lon) = comparison.shipped_events(), shipped_sites()
    fitted, faults = catalogue.fit(events), shipped_faults()
    cells, finer = (without_faults(fitted.cells(CELL_DEG / by), faults)[0] for by in (1, 2))
    levels = site_hazard(cells, faults, lat, lon, PERIODS).levels_gal
    moved = site_hazard(finer, faults, lat, lon, PERIODS).levels_gal / levels - 1
    show("largest change of a level on halving the cells", 100 * abs(moved).max(), "%", at_most=2)

    emitters = simulation.cell_emitters(cells)
    scores, gaps = [], []
    for city in range(5):
        runs = [
            simulation.window_maxima(emitters, faults, lat[city], lon[city], 4000, 5 * city + part)
            for part in range(5)
        ]
        maxima = np.concatenate(runs)
        scores.append(simulation.standard_scores(maxima, levels[city], PERIODS))
        drawn = np.quantile(maxima, (1 - 1 / np.array(PERIODS)) ** simulation.WINDOW_YEARS)
        gaps.append(drawn / levels[city] - 1)
    worst = float(np.abs(scores).max())
    show("largest gap from a million simulated years", worst, "std errors", at_most=3.5)
    show("  in acceleration", 100 * float(np.abs(gaps).max()), "%")

    area_gal = site_hazard(fitted.cells(CELL_DEG), [], lat, lon, PERIODS).levels_gal[:, 0]
    rate = recorded_rate(catalogue.mainshocks(events), lat, lon, area_gal)
    show(f"area sources' 25-year level, exceeded since {RECORDED_SINCE} once in", 1 / rate, "years")


if __name__ == "__main__":
    main()
