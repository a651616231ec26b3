"""The accelerations that the steel-frame paper prints."""

import polars as pl

from portcal import shipped
from portcal.studies.comparison import Paper

PAPER = Paper("steel-frame")
RETURN_PERIODS_YEARS = (25, 50, 100)


def levels() -> pl.DataFrame:
    """Give Table 2 with one row for each city and return period, and the city's name and place."""
    rows = [
        (city["city"], years, city[f"amax_{years}yr_cm_s2"], city["cov_percent"] / 100)
        for city in PAPER.table("table2_peak_acceleration").iter_rows(named=True)
        for years in RETURN_PERIODS_YEARS
    ]
    schema = ["name_en", "return_period_years", "published_gal", "load_cov"]
    table = pl.DataFrame(rows, schema=schema, orient="row")
    return table.join(shipped.table("cities.csv"), on="name_en", maintain_order="left")
