"""The tables of the steel-frame paper, keyed by site."""

import polars as pl

from portcal import shipped
from portcal.numerics import frame
from portcal.studies.hazard.published import PAPER, RETURN_PERIODS_YEARS


def loads() -> pl.DataFrame:
    """Give Table 2, an input, with a row for each city and return period."""
    cities = shipped.table("cities.csv").select("site_id", "name_en", "name_ja")
    names = cities.rows_by_key("name_en", named=True, include_key=True, unique=True)
    return pl.DataFrame(
        names[row["city"]]
        | {
            "return_period_years": years,
            "acceleration_gal": row[f"amax_{years}yr_cm_s2"],
            "load_cov": row["cov_percent"] / 100,
        }
        for row in PAPER.table("table2_peak_acceleration").iter_rows(named=True)
        for years in RETURN_PERIODS_YEARS
    )


def factors() -> pl.DataFrame:
    """Give Table 3 beside its loads, with the mean index that its factors achieve in our frames."""
    table = PAPER.table("table3_partial_factors").select(
        name_en="city",
        return_period_years="return_period_yr",
        resistance_factor="phi",
        load_factor="gamma",
    )
    table = loads().join(table, on=["name_en", "return_period_years"], maintain_order="left")
    frames = frame.portal_frames()
    trials = table.select("acceleration_gal", "resistance_factor", "load_factor", "load_cov")
    achieved = [
        frame.design(frames, acceleration_gal, phi, gamma).beta(cov, "total").mean()
        for acceleration_gal, phi, gamma, cov in trials.iter_rows()
    ]
    return table.with_columns(mean_beta=pl.Series(achieved))
