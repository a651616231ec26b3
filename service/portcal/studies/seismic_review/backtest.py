"""How often the ports' 1991 return values have been exceeded since, against how often was due.

Nothing is fitted here: the values are the Note's own, and the years are those that it had not seen.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from portcal.numerics import resampling
from portcal.numerics.arrays import Floats
from portcal.numerics.load_factors import seismic_coefficient
from portcal.studies.seismic import published
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic.window import Window
from portcal.studies.seismic_review import chain

RETURN_PERIODS_YEARS = (10, 20, 50, 100)
RESAMPLES = 10_000
MIN_YEARS = 10

_COLUMNS = {
    "zone": pl.String,
    **dict.fromkeys(("return_period_years", "ports", "years", "observed"), pl.Int64),
    **dict.fromkeys(("expected", "ratio", "ratio_low", "ratio_high"), pl.Float64),
}


def table(
    zones: Sequence[chain.Zone],
    record: Window,
    settings: SeismicSettings,
    return_values: pl.DataFrame,
) -> pl.DataFrame:
    """Give `zone_backtest` from the parent's `return_values`. Only the Note's ports count."""
    of_note = return_values.filter(basis="published").pivot(
        "return_period_years", index="site_id", values="value"
    )
    years = range(max(published.LAST_YEAR + 1, record.first_year), record.last_year + 1)
    rated = [zone.ports.join(of_note, on="site_id", maintain_order="left") for zone in zones]
    if not years or not any(ports.height for ports in rated):
        return pl.DataFrame(schema=_COLUMNS)
    ports = pl.concat(rated)
    largest = _yearly_maxima(ports, record, years, settings)
    return pl.DataFrame(list(_rows(ports, largest)), _COLUMNS, orient="row").fill_nan(None)


def _yearly_maxima(
    ports: pl.DataFrame, record: Window, years: range, settings: SeismicSettings
) -> Floats:
    """Give the largest seismic coefficient as ports × years."""
    gal = record.accelerations_gal(ports["lat"].to_numpy(), ports["lon"].to_numpy(), settings)
    event_years = record.mainshocks["year"].to_numpy()
    largest_gal = [gal[:, event_years == year].max(axis=1, initial=0) for year in years]
    # The Note fitted coefficients of this rule, so no other can be set against its values.
    return seismic_coefficient(np.column_stack(largest_gal), "mean")


def _rows(ports: pl.DataFrame, largest: Floats) -> Iterator[tuple[object, ...]]:
    years = largest.shape[1]
    drawn = resampling.bootstrap_years(years, RESAMPLES, chain.SEED)
    groups = [(zone, (ports["zone"] == zone).to_numpy()) for zone in ports["zone"].unique().sort()]
    for zone, members in [*groups, ("all", np.full(ports.height, True))]:
        count = int(members.sum())
        for period in RETURN_PERIODS_YEARS:
            is_exceeded = largest > ports[str(period)].to_numpy()[:, None]
            by_year = is_exceeded[members].sum(axis=0)
            observed, expected = int(by_year.sum()), count * years / period
            ratios = drawn @ by_year / expected
            # With no exceedance every resample has none, which would claim certainty.
            has_interval = years >= MIN_YEARS and observed > 0
            ends = np.quantile(ratios[1:], [0.05, 0.95]) if has_interval else (np.nan, np.nan)
            yield zone, period, count, years, observed, expected, ratios[0], *ends
