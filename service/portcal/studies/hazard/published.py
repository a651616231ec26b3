"""The accelerations that the steel-frame paper prints."""

import polars as pl

from portcal.studies.comparison import Paper

PAPER = Paper("steel-frame")
RETURN_PERIODS_YEARS = (25, 50, 100)


def levels() -> pl.DataFrame:
    """Give Table 2 with one row for each city and return period."""
    rows = [
        (f"city-{city['city'].lower()}", years, city[f"amax_{years}yr_cm_s2"])
        for city in PAPER.table("table2_peak_acceleration").iter_rows(named=True)
        for years in RETURN_PERIODS_YEARS
    ]
    schema = ["site_id", "return_period_years", "published_gal"]
    return pl.DataFrame(rows, schema=schema, orient="row")
