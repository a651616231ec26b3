"""The rows that every format of faults stores, and the checks that they share."""

import polars as pl

from portcal.ingest.format import Rows
from portcal.ingest.tables.text_table import TextTable

MAGNITUDE_RANGE = (4.0, 9.9)
APERIODICITY_RANGE = (0.01, 2.0)
DEEPEST_KM = 700.0
PLANE_COLUMNS = ("length_km", "width_km", "strike_deg", "dip_deg")

_ACTIVITY = {
    **dict.fromkeys(("source_id", "activity_case", "name", "process"), pl.String),
    **dict.fromkeys(("mean_interval_years", "last_event_year", "aperiodicity"), pl.Float64),
    **dict.fromkeys(("epoch_year", "stated_probability"), pl.Float64),
}
_SHAPE: dict[str, pl.DataType | type[pl.DataType]] = {
    **dict.fromkeys(("shape_id", "group_code", "name", "tectonics"), pl.String),
    **dict.fromkeys(("min_magnitude", "max_magnitude", "focal_depth_km"), pl.Float64),
    "is_jma_magnitude": pl.Boolean,
    **dict.fromkeys(("lat", "lon", "depth_km", *PLANE_COLUMNS), pl.List(pl.Float64)),
}


def activity_rows(activities: pl.DataFrame) -> Rows:
    frame = pl.concat([pl.DataFrame(schema=_ACTIVITY), activities], how="diagonal_relaxed")
    return Rows("fault_activities", frame, key=["source_id", "activity_case"])


def shape_rows(shapes: pl.DataFrame, *, counted: bool = True) -> Rows:
    """One row a shape, with its planes or points in lists."""
    frame = pl.concat([pl.DataFrame(schema=_SHAPE), shapes], how="diagonal_relaxed")
    return Rows("fault_shapes", frame, key=["shape_id"] if counted else [])


def positions(table: TextTable) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "lat": table.latitudes("lat"),
            "lon": table.longitudes("lon"),
            "depth_km": table.numbers("top_depth", 0, DEEPEST_KM, hint="Depth counts downward."),
        }
    )


def planes(table: TextTable, owners: pl.Series) -> pl.DataFrame:
    """Read rectangles, and refuse an impossible one by the name of the fault that owns it."""
    frame = positions(table).with_columns(
        length_km=table.numbers("length"),
        width_km=table.numbers("width"),
        strike_deg=table.numbers("strike", -360, 360) % 360,
        dip_deg=table.numbers("dip"),
    )
    length, width, dip = frame["length_km"], frame["width_km"], frame["dip_deg"]
    bottom = frame["depth_km"] + width * frame.select(pl.col("dip_deg").radians().sin()).to_series()
    for column, bad, rule in (
        ("length", (length <= 0) | (length > 2000), "a length lies between 0 and 2000 km"),
        ("dip", (dip <= 0) | (dip >= 180), "a dip lies between 0 and 180°"),
        ("width", (width <= 0) | (width > 1000), "a width lies between 0 and 1000 km"),
        ("width", bottom > DEEPEST_KM, f"no earthquake is deeper than {DEEPEST_KM:g} km"),
    ):
        refuse_fault(table, column, bad, owners, f"is impossible for {{}}: {rule}.")
    return frame


def refuse_fault(
    table: TextTable, column: str, bad: pl.Series, owners: pl.Series, cause: str
) -> None:
    """Refuse the first bad row, with its fault's id in place of the braces in `cause`."""
    if not (culprits := owners.filter(bad.fill_null(False))).is_empty():
        table.refuse(column, bad, cause.format(culprits[0]))
