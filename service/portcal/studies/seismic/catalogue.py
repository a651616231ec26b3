"""Basis `catalogue`: from mainshocks to each site's largest accelerations and their fits.

The Note's own accelerations and relation are not available, so this chain is a reconstruction.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from portcal.numerics import extremes
from portcal.numerics.arrays import Floats, Integers
from portcal.numerics.load_factors import seismic_coefficient
from portcal.studies import load_tables
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic.window import Window
from portcal.studies.study import Tables, Tasks

_SITES_PER_TASK = 200
_CPU_SECONDS_PER_PAIR = 5e-8
_EVENT_COLUMNS = ("event_id", "time", "lat", "lon", "depth_km", "magnitude", "place")


class _Block(NamedTuple):
    lat_deg: Floats
    lon_deg: Floats
    window: Window
    settings: SeismicSettings


def site_tables(
    sites: pl.DataFrame,
    window: Window,
    settings: SeismicSettings,
    betas: Sequence[float],
    tasks: Tasks,
) -> Tables:
    """Give the load tables of each site's largest accelerations, and the events behind them."""
    blocks = [
        _Block(part["lat"].to_numpy(), part["lon"].to_numpy(), window, settings)
        for part in sites.iter_slices(_SITES_PER_TASK)
    ]
    cpu_seconds = sites.height * window.mainshocks.height * _CPU_SECONDS_PER_PAIR
    answers = tasks.map(_largest, blocks, label="accelerations", cpu_seconds=cpu_seconds)
    gal, causes = (np.concatenate(parts) for parts in zip(*answers, strict=True))

    records = load_tables.Records(
        "catalogue", "seismic", "g", sites["site_id"].to_list(), settings.peaks, window.record_years
    )
    tables = fitted(records, gal, settings, betas)
    event_ids = window.mainshocks["event_id"].gather(causes.ravel())
    return {
        **tables,
        "top_accelerations": tables["top_accelerations"].with_columns(event_ids),
        "seismic_events": window.mainshocks[np.unique(causes)].select(_EVENT_COLUMNS),
    }


def fitted(
    records: load_tables.Records, gal: Floats, settings: SeismicSettings, betas: Sequence[float]
) -> Tables:
    """Give the site tables of accelerations that are ranked along each row."""
    laws = extremes.fit_candidates(
        seismic_coefficient(gal, settings.coefficient), settings.plotting
    )
    ranked = {
        "basis": records.basis,
        "site_id": np.repeat(records.site_ids, records.peaks),
        "rank": np.tile(np.arange(1, records.peaks + 1), len(gal)),
        "acceleration_gal": gal.ravel(),
    }
    return {
        "top_accelerations": pl.DataFrame(ranked),
        **load_tables.from_candidates(records, laws, extremes.CANDIDATES, betas),
    }


def _largest(block: _Block) -> tuple[Floats, Integers]:
    lat_deg, lon_deg, window, settings = block
    return window.top_accelerations(lat_deg, lon_deg, settings.peaks, settings)
