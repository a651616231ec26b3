"""90 % sampling intervals on the zone loads, by resampling whole years once for all ports."""

from collections.abc import Sequence
from itertools import product

import polars as pl

from portcal.numerics import resampling
from portcal.numerics.load_factors import LIFETIMES_YEARS
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic.window import Window
from portcal.studies.seismic_review import chain

RESAMPLES = 1000
MIN_YEARS = 20

# A record that missed its zone's rare near earthquake shows both a low load and little scatter, so
# a load's interval fails on the upper side. This stretch evens the sides on simulated catalogues.
_UPPER_STRETCH = {"mean": 2.0, "load_factor": 1.0, "factored_load": 2.0}
_COLUMNS = {
    "zone": pl.String,
    "life_years": pl.Int64,
    "beta": pl.Float64,
    "quantity": pl.String,
    **dict.fromkeys(("value", "low", "high"), pl.Float64),
}


def table(
    zones: Sequence[chain.Zone],
    record: Window,
    settings: SeismicSettings,
    betas: Sequence[float],
    resamples: int = RESAMPLES,
) -> pl.DataFrame:
    """Give `zone_intervals`. The ends are NULL if the record is too short or sparse to resample."""
    years_drawn = resampling.bootstrap_years(record.record_years, resamples, chain.SEED)
    counts = years_drawn if record.record_years >= MIN_YEARS else years_drawn[:1]
    rows = []
    for zone in zones:
        maxima = chain.replicate_maxima(zone, record, counts, settings, LIFETIMES_YEARS)
        for (years, maximum), beta in product(zip(LIFETIMES_YEARS, maxima, strict=True), betas):
            for quantity, values in chain.loads(maximum, beta).items():
                ends = resampling.interval(values, _UPPER_STRETCH[quantity])
                rows.append((zone.name, years, beta, quantity, values[0], *ends))
    return pl.DataFrame(rows, _COLUMNS, orient="row").fill_nan(None)
