"""Which stored event, if any, each record of a file describes.

Both frames have `time`, `lat`, `lon`, `magnitude`, `agency` and `agency_id`. `known` holds every
record of the ingests that came before, with its `ingest_id` and `event_id`.
"""

import numpy as np
import polars as pl

from portcal.ingest.earthquakes.records import MIN_MAGNITUDE
from portcal.numerics.geodesy import EARTH_RADIUS_KM

WINDOW_SECONDS = 60.0
WINDOW_KM = 100.0
UNLIKE_MAGNITUDES = 1.0  # records of one earthquake seldom differ by more

_PAIRS_AT_ONCE = 2_000_000
_COORDINATES = ["time", "lat", "lon", "magnitude"]


def link(records: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """Add `event_id`: a stored event's, which no other record of the file gets, or a new one.

    A record under the least magnitude is paired by its id alone: it may be a great one's foreshock.
    """
    numbered = records.drop("event_id", strict=False).with_row_index("row")
    pairs = pl.DataFrame(schema={"row": pl.UInt32, "event_id": pl.String})
    for candidates in (_sharing_an_id, _identical, _nearest_first):
        unpaired = numbered.join(pairs, on="row", how="anti")
        free = known.join(pairs, on="event_id", how="anti")
        if candidates is not _sharing_an_id:
            is_sizeable = pl.col("magnitude") >= MIN_MAGNITUDE
            unpaired, free = unpaired.filter(is_sizeable), free.filter(is_sizeable)
        pairs = pl.concat([pairs, _one_to_one(candidates(unpaired, free))])
    linked = numbered.join(pairs, on="row", how="left", maintain_order="left").drop("row")
    return linked.with_columns(event_id=_with_new_ids(linked, known["event_id"]))


def neighbours(
    records: pl.DataFrame,
    known: pl.DataFrame,
    seconds: float = WINDOW_SECONDS,
    km: float = WINDOW_KM,
) -> pl.DataFrame:
    """Give each `row` and `event_id` within the window, with its `cost` and two gaps."""
    ours = records.select("row", *_COORDINATES)
    theirs = known.select("event_id", *_COORDINATES).sort("time")
    theirs = theirs.rename({name: f"{name}_known" for name in _COORDINATES})
    at, known_at = ours["time"].dt.epoch().to_numpy(), theirs["time_known"].dt.epoch().to_numpy()
    window = round(seconds * 1e6)
    first = np.searchsorted(known_at, at - window, side="left")
    count = np.searchsorted(known_at, at + window, side="right") - first

    pieces = []
    breaks = np.flatnonzero(np.diff(np.cumsum(count) // _PAIRS_AT_ONCE)) + 1
    for rows in np.split(np.arange(len(at)), breaks):
        starts = np.cumsum(count[rows]) - count[rows]
        others = np.arange(count[rows].sum()) + np.repeat(first[rows] - starts, count[rows])
        pairs = ours[np.repeat(rows, count[rows])].hstack(theirs[others])
        pieces.append(
            pairs.filter(_distance_km() <= km).select(
                "row",
                "event_id",
                cost=_cost(),
                magnitude_gap=_gap("magnitude").abs(),
                seconds_late=_seconds_late(),
            )
        )
    return pl.concat(pieces)


def _sharing_an_id(records: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """Pair by id, best first. Lists reuse their own numbers, so time or place must bear it out."""
    key = pl.col("agency_id").str.replace("^iscgem(sup)?", "")  # USGS's form of the ISC's ids
    ours = records.select("row", "agency", "agency_id", *_COORDINATES, key=key)
    pairs = ours.join(known.with_columns(key=key), on="key", suffix="_known")
    same_agency, gap = pl.col("agency") == pl.col("agency_known"), _gap("time").abs()
    same_day = gap <= pl.duration(days=1)
    pairs = pairs.filter(
        (gap <= pl.duration(minutes=10))
        | (same_agency.fill_null(True) & same_day)
        | (same_agency & (_distance_km() <= WINDOW_KM))
    )
    # An id that has moved to another event is where its latest record is. Of two ids that were
    # merged and now come together, the one that named the event keeps it.
    latest = pairs.filter(pl.col("ingest_id") == pl.col("ingest_id").max().over("row"))
    return latest.sort(pl.col("agency_id") != pl.col("event_id"), _cost(), "row", "event_id")


def _identical(records: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """These would come first among the nearest, but a join finds them far more cheaply."""
    return records.select("row", *_COORDINATES).join(known, on=_COORDINATES).sort("row", "event_id")


def _nearest_first(records: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """One agency's two ids for shocks of unlike size are two earthquakes, however close.

    A service sends only what has changed, so an early aftershock comes without its mainshock.
    """
    near = neighbours(records, known)
    identity = ("agency", "agency_id", "magnitude")
    unlike = (
        near.select("row", "event_id")
        .join(records.select("row", *identity), on="row")
        .join(known.select("event_id", *identity), on=["event_id", "agency"], suffix="_known")
        .group_by("row", "event_id")
        .agg(
            is_other=(pl.col("agency_id") != pl.col("agency_id_known")).fill_null(False).all(),
            gap=_gap("magnitude").abs().min().round(2),
        )
        .filter("is_other", pl.col("gap") > UNLIKE_MAGNITUDES)
    )
    return near.join(unlike, on=["row", "event_id"], how="anti").sort("cost", "row", "event_id")


def _one_to_one(pairs: pl.DataFrame) -> pl.DataFrame:
    """Take pairs in order, passing over those whose record or event is taken."""
    pairs = pairs.select("row", "event_id").unique(maintain_order=True, keep="first")
    is_contested = pl.col("row").is_duplicated() | pl.col("event_id").is_duplicated()
    chosen: dict[int, str] = {}
    taken: set[str] = set()
    for row, event_id in pairs.filter(is_contested).iter_rows():
        if row not in chosen and event_id not in taken:
            chosen[row] = event_id
            taken.add(event_id)
    settled = pl.DataFrame([*chosen.items()], schema=pairs.schema, orient="row")
    return pl.concat([pairs.filter(~is_contested), settled])


def _with_new_ids(linked: pl.DataFrame, taken: pl.Series) -> pl.Series:
    """Name a new event by its agency's id, else by its time in UTC; add -2, -3... if need be."""
    time = pl.col("time").dt
    stamp = sum(
        part.cast(pl.Int64) * 100**place
        for place, part in enumerate(
            [time.second(), time.minute(), time.hour(), time.day(), time.month(), time.year()]
        )
    )
    names = linked.select(
        pl.coalesce("event_id", "agency_id", pl.format("eq{}", stamp))
    ).to_series()
    clashes = linked["event_id"].is_null() & (
        names.is_in(taken.implode()) | ~names.is_first_distinct()
    )
    rows, name = clashes.arg_true(), pl.col("event_id")
    while not rows.is_empty():
        numbered = pl.format("{}-{}", name, name.cum_count().over(name) + 1)
        renamed = names.gather(rows).to_frame().select(numbered).to_series()
        in_use = pl.concat([each.filter(each.is_in(renamed.implode())) for each in (taken, names)])
        names = names.scatter(rows, renamed)
        rows = rows.filter(renamed.is_in(in_use.implode()))
    return names


def _gap(name: str) -> pl.Expr:
    return pl.col(name) - pl.col(f"{name}_known")


def _seconds_late() -> pl.Expr:
    return _gap("time").dt.total_microseconds() / 1e6


def _distance_km() -> pl.Expr:
    north, east = ((_gap(name).radians() / 2).sin() ** 2 for name in ("lat", "lon"))
    haversine = north + pl.col("lat").radians().cos() * pl.col("lat_known").radians().cos() * east
    return 2 * EARTH_RADIUS_KM * haversine.clip(0, 1).sqrt().arcsin()


def _cost() -> pl.Expr:
    """A minute, 100 km and one unit of magnitude weigh the same."""
    gaps = _seconds_late() / WINDOW_SECONDS, _distance_km() / WINDOW_KM, _gap("magnitude")
    return pl.sum_horizontal(gap**2 for gap in gaps)
