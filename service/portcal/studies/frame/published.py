"""The tables of the steel-frame paper, keyed by site."""

import polars as pl

from portcal.numerics import frame
from portcal.studies.hazard.published import PAPER, levels


def loads() -> pl.DataFrame:
    """Give Table 2, an input, with a row for each city and return period."""
    columns = ("site_id", "name_en", "name_ja", "return_period_years", "load_cov")
    return levels().select(*columns, acceleration_gal="published_gal")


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


def with_nearest_reading(table: pl.DataFrame) -> pl.DataFrame:
    """Add to `factors()` the φ that meets the paper's target with its γ, if V means √ln(1 + V²).

    That reading was chosen afterwards, for coming nearest to Table 3. It feeds no other result.
    """
    frames, target_beta = frame.portal_frames(), PAPER.text_values()["beta_target"]
    nearest = [
        frame.resistance_factor_for(
            frames, gal, gamma, frame.logarithmic_deviation(cov), target_beta
        )
        for gal, gamma, cov in table.select("acceleration_gal", "load_factor", "load_cov").rows()
    ]
    return table.with_columns(nearest_reading_resistance_factor=pl.Series(nearest))
