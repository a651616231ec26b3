"""The paper's Table 2 beside the hazard of the shipped catalogue."""

import polars as pl

from portcal import shipped
from portcal.numerics.hazard.curves import site_hazard
from portcal.studies.comparison import ComparedCell
from portcal.studies.hazard import catalogue, published
from portcal.studies.hazard.published import PAPER, RETURN_PERIODS_YEARS
from portcal.studies.study import Tables, Tasks

CATALOGUE = "earthquakes_usgs_1900_2025.csv"

_NOT_REPRODUCIBLE = (
    "Not reproducible: the paper gives no source parameters. Ours is from area sources "
    "fitted to the shipped catalogue, with no faults. The view hazard_city_levels has a run's own."
)


def shipped_events() -> pl.DataFrame:
    return shipped.table(CATALOGUE).select(
        time=pl.col("time").str.to_datetime("%Y-%m-%d %H:%M:%S%.f%:z"),
        lat="latitude",
        lon="longitude",
        depth_km="depth",
        magnitude="mag",
    )


def compare(_: Tasks) -> Tables:
    cities, area = shipped.table("cities.csv"), catalogue.fit(shipped_events()).cells()
    lat, lon = cities["lat"].to_numpy(), cities["lon"].to_numpy()
    levels = site_hazard(area, [], lat, lon, RETURN_PERIODS_YEARS).levels_gal
    printed = published.levels().join(cities.with_row_index(), on="site_id", maintain_order="left")
    cells = []
    columns = ("index", "name_en", "return_period_years", "published_gal")
    for city, name, years, gal in printed.select(columns).iter_rows():
        item = f"{name}, {years} years, peak acceleration (Gal)"
        ours = float(levels[city, RETURN_PERIODS_YEARS.index(years)])
        cells.append(ComparedCell("Table 2", item, gal, ours, None, _NOT_REPRODUCIBLE))
    return {"published_comparison": PAPER.comparison(cells)}
